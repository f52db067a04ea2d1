package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

type backupCommand struct {
	ledgerFlags
	Out string `required:"" placeholder:"FILE" help:"The SQLite file to make. It must not exist yet."`
}

func (c *backupCommand) Run(ctx context.Context, std streams) error {
	if !c.embedded() {
		return errors.New("backup copies the embedded store's file; with --store, use couponry export or the store's own backups")
	}
	if err := checkVacant(c.Out); err != nil {
		return err
	}
	var head journal.Head
	err := c.withServedLedger(ctx, std, "copying", func(commands.Store, int64) error {
		return withDraft(c.Out, func(draft string) (err error) {
			if err := sqlite.Copy(ctx, c.logFile(), draft); err != nil {
				return err
			}
			head, err = checkCopy(ctx, draft)
			return err
		})
	})
	if err != nil {
		return fmt.Errorf("no copy was made: %w", err)
	}
	_, err = fmt.Fprintf(std.out, "wrote %s, as of %s\n", c.Out, head)
	return err
}

func checkCopy(ctx context.Context, path string) (journal.Head, error) {
	store, err := sqlite.OpenUntouched(ctx, path)
	if err != nil {
		return journal.Head{}, err
	}
	head, err := commands.VerifyChain(ctx, store, nil)
	return head, errors.Join(err, store.Close())
}
