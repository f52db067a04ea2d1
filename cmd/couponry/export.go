package main

import (
	"context"
	"fmt"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

type exportCommand struct{ ledgerFlags }

func (c *exportCommand) Run(ctx context.Context, std streams) error {
	var head journal.Head
	err := c.withServedLedger(ctx, std, "exporting", func(store commands.Store, _ int64) (err error) {
		file := exportfile.NewWriter(std.out)
		if head, err = commands.Export(ctx, store, file); err == nil {
			err = file.Flush()
		}
		if err != nil {
			return fmt.Errorf("the export is incomplete: %w", err)
		}
		return nil
	})
	if err == nil {
		fmt.Fprintf(std.err, "exported %d events; to check that a copy is whole, use --expect %s\n", head.Position, head)
	}
	return err
}
