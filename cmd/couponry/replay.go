package main

import (
	"context"
	"fmt"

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
	if err := checkVacant(c.Out); err != nil {
		return err
	}
	var head journal.Head
	err := c.withServedLedger(ctx, std, "replaying", func(store commands.Store, last int64) error {
		until := journal.Point{Position: last}
		if c.Until != nil {
			until = *c.Until
		}
		return withDraft(c.Out, func(draft string) error {
			return c.withScratch(ctx, nil, func(views *projections.Views) error {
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
