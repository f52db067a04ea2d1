package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/projections"
)

type verifyCommand struct {
	ledgerFlags
	File string `placeholder:"EXPORT" help:"Verify this export instead of a ledger; - is standard input."`
	expectFlags
	SkipViews bool `help:"Check the log alone, without comparing the views in --data."`
}

func (c *verifyCommand) Run(ctx context.Context, std streams) error {
	verdict, err := c.verify(ctx, std)
	if err != nil {
		return err
	}
	var views string
	switch failure := verdict.ViewsErr; {
	case c.File != "":
		views = "not compared: an export has none"
	case c.SkipViews:
		views = "not compared, as asked"
	case failure == nil && verdict.ViewsLeftOut != "":
		views = fmt.Sprintf("equal to a replay up to event %d, except those that are being rebuilt: %s", verdict.ViewsAt, verdict.ViewsLeftOut)
	case failure == nil:
		views = fmt.Sprintf("equal to a replay up to event %d", verdict.ViewsAt)
	case errors.Is(failure, os.ErrNotExist):
		views = fmt.Sprintf("not compared: there are none in %s", c.Data)
	case errors.Is(failure, projections.ErrOutdated):
		views = "not compared: another release wrote them, and this one rebuilds them at start"
	case ctx.Err() != nil:
		return ctx.Err()
	default:
		return fmt.Errorf("the views do not match the log: %w\nThe log's %d events hold in themselves. If you trust it, stop the service and delete %s; the next start rebuilds it. --skip-views checks the log alone",
			failure, verdict.Head.Position, c.Data.path(viewsFolder))
	}
	_, err = fmt.Fprintf(std.out, `events    %d, in one unbroken chain
commands  %d decided again, all as recorded
invoices  %d priced again and %d voided again, all as recorded
caps      no cap or budget passed
views     %s
%shead      %s
`, verdict.Head.Position, verdict.Commands, verdict.Invoices, verdict.Voids, views, cautions(verdict), verdict.Head)
	return err
}

// cautions are the lines that only a sandbox or a redacted ledger gets.
func cautions(v commands.Verdict) (lines string) {
	if v.SandboxSince > 0 {
		lines += fmt.Sprintf("sandbox   since event %d; its times are not real ones\n", v.SandboxSince)
	}
	if last := v.LastRedaction; v.Redactions > 0 {
		lines += fmt.Sprintf("redacted  %s, last at %s, which changed %s and replaced the head %s\n",
			countOf(v.Redactions, "time"), last.RedactedAt.UTC().Format(time.RFC3339), countOf(last.EventsChanged, "event"), last.OldHead)
	}
	return lines
}

func (c *verifyCommand) verify(ctx context.Context, std streams) (verdict commands.Verdict, _ error) {
	v := commands.Verification{Expect: c.heads()}
	if c.File != "" {
		err := withExport(c.File, func(in exportInput) error {
			return in.read(std, "verifying", func(file *exportfile.Reader) (err error) {
				v.Log, v.Until = file, math.MaxInt64
				verdict, err = c.verifyOnScratch(ctx, nil, v)
				return err
			})
		})
		return verdict, err
	}
	if !c.SkipViews {
		v.Live = func(query func(*projections.Snapshot) error) error { return c.Data.inspectViews(ctx, query) }
	}
	err := c.withLedger(ctx, std, "verifying", func(store commands.Store, last int64) (err error) {
		v.Log, v.Until = store, last
		verdict, err = c.verifyOnScratch(ctx, unmetered(store), v)
		return err
	})
	return verdict, err
}

// verifyOnScratch verifies on temporary views. The log is passed to [memoryFlag.withScratch], and may be nil.
func (f memoryFlag) verifyOnScratch(ctx context.Context, log projections.Source, v commands.Verification) (verdict commands.Verdict, _ error) {
	err := f.withScratch(ctx, log, func(scratch *projections.Views) (err error) {
		v.Scratch = scratch
		verdict, err = commands.Verify(ctx, v)
		return err
	})
	return verdict, err
}
