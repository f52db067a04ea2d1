package main

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"time"
)

// measureScale fills one large ledger, and measures what depends on its size.
func (b *bench) measureScale(ctx context.Context) error {
	return b.withFilledLedger(ctx, b.Stored, func(l *ledger, filledPerSecond float64) error {
		s := l.servers[0]
		report(fmt.Sprintf("Filling a ledger with %d invoices, through the batch endpoint", l.invoices), "%.0f a second", filledPerSecond)
		err := b.withFilledLedger(ctx, b.Stored/10, func(small *ledger, _ float64) error {
			if err := measureHistory(ctx, small, l); err != nil {
				return err
			}
			if err := compareRates(ctx, small, l); err != nil || !b.Large {
				return err
			}
			perSecond, err := l.fill(ctx, 2*b.Stored)
			if err != nil {
				return err
			}
			report(fmt.Sprintf("Filling it further, to %d invoices", l.invoices), "%.0f a second", perSecond)
			return compareRates(ctx, small, l)
		})
		if err != nil {
			return err
		}
		report("Peak resident memory", "%s", s.peakResident())

		s.kill()
		took, err := s.start(ctx)
		if err != nil {
			return err
		}
		report("Restart after SIGKILL", "%s", took.Round(10*time.Millisecond))
		if err := measurePages(ctx, s); err != nil {
			return err
		}

		s.stop()
		if err := measureDisk(l); err != nil {
			return err
		}
		return reportReplays(ctx, l, 1)
	})
}

// compareRates finalizes on two ledgers in turn. The smaller one grows by about a quarter.
func compareRates(ctx context.Context, small, large *ledger) error {
	const rounds = 4
	measure := fmt.Sprintf("Finalize at %d invoices of %d customers, against %d of %d", large.invoices, large.workload.customers, small.invoices, small.workload.customers)
	round := plan{operations: small.invoices / (4 * rounds)}
	on := func(l *ledger) func() (result, error) {
		return func() (result, error) {
			return l.servers[0].timed(func() (result, error) { return l.finalize(ctx, round) })
		}
	}
	c, err := compare(rounds, on(small), on(large))
	if err == nil {
		report(measure, "%s; %s", c, c.cpu())
	}
	return err
}

// withFilledLedger runs a measurement on a new ledger in which each customer has exactly invoicesPerCustomer invoices.
func (b *bench) withFilledLedger(ctx context.Context, invoices int, measure func(l *ledger, filledPerSecond float64) error) error {
	with := setupFor(invoices)
	return b.withLedger(ctx, with, func(l *ledger) error {
		perSecond, err := l.fill(ctx, with.customers*invoicesPerCustomer)
		if err != nil {
			return err
		}
		return measure(l, perSecond)
	})
}

// isLog reports whether a file of the data folder is part of the log. Everything else counts as views.
func isLog(name string) bool { return strings.HasPrefix(name, "ledger.db") }

// measureDisk adds up the files of a server that has stopped.
func measureDisk(l *ledger) error {
	var log, views int64
	err := filepath.WalkDir(l.servers[0].data, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		switch {
		case err != nil:
			return err
		case isLog(entry.Name()):
			log += info.Size()
		default:
			views += info.Size()
		}
		return nil
	})
	if err == nil {
		report("Bytes stored per invoice", "%d in the log, %d in the views", log/int64(l.invoices), views/int64(l.invoices))
	}
	return err
}
