package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

type replayCommand struct {
	ledgerFlags
	Until *journal.Point `placeholder:"TIME|POSITION" help:"A position, an RFC 3339 time, or a date, which means the start of that day. Defaults to the end of the log."`
	Out   string         `required:"" placeholder:"FILE" help:"The SQLite file to make. It must not exist yet."`
}

func (c *replayCommand) Run(ctx context.Context, std streams) error {
	if info, err := os.Stat(c.Out); err == nil && (info.Size() > 0 || !info.Mode().IsRegular()) {
		return fmt.Errorf("--out %s exists; remove it or choose another name", c.Out)
	}
	var head journal.Head
	err := c.withLedger(ctx, std, "replaying", func(store commands.Store, last int64) error {
		until := journal.Point{Position: last}
		if c.Until != nil {
			until = *c.Until
		}
		return c.withDraft(func(draft string) error {
			return withScratch(ctx, func(views *projections.Views) error {
				if err := commands.Replay(ctx, store, last, until, views); err != nil {
					return err
				}
				head = views.Head()
				return views.WriteAuditTables(ctx, draft)
			})
		})
	})
	if err == nil {
		_, err = fmt.Fprintf(std.out, "wrote %s, as of %s\n", c.Out, head)
	}
	return err
}

// withDraft lends an empty file, which becomes --out only if it is filled without error.
func (c *replayCommand) withDraft(fill func(path string) error) error {
	out, err := filepath.Abs(c.Out)
	if err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(out), filepath.Base(out)+".*.part")
	if err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	if err = draft.Close(); err == nil {
		err = fill(draft.Name())
	}
	if err == nil {
		err = os.Rename(draft.Name(), out)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}
