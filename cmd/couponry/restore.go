package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/commands"
)

type restoreCommand struct {
	ledgerFlags
	File string `arg:"" help:"An export; - is standard input."`
	expectFlags
	ChainOnly bool `help:"Check the hash chain only, and not the rules. Faster, and restores a log that verify finds fault with."`
}

func (c *restoreCommand) Run(ctx context.Context, std streams) error {
	return withExport(c.File, func(in exportInput) error {
		if err := c.refuseEarly(ctx); err != nil {
			return err
		}
		backup, err := c.check(ctx, std, in)
		if err != nil {
			return fmt.Errorf("nothing was restored, as %s does not pass its check: %w", c.File, err)
		}
		if err := in.read(std, "restoring", func(file *exportfile.Reader) error {
			backup.Log = file
			return c.write(ctx, backup)
		}); err != nil {
			return err
		}
		_, err = fmt.Fprintf(std.out, "restored %d events\nhead %s\n", backup.Head.Position, backup.Head)
		return err
	})
}

// refuseEarly refuses a ledger that already has events. It runs before the file is checked, because
// that check can take long. A ledger that cannot be opened for reading may not exist yet, so that case
// is left to write.
func (c *restoreCommand) refuseEarly(ctx context.Context) error {
	if store, err := c.openStore(ctx, true); err == nil {
		return errors.Join(commands.CheckRestorable(ctx, store), store.Close())
	}
	return nil
}

func (c *restoreCommand) check(ctx context.Context, std streams, in exportInput) (backup commands.Backup, _ error) {
	err := in.read(std, "checking", func(file *exportfile.Reader) (err error) {
		var verdict commands.Verdict
		if c.ChainOnly {
			verdict.Head, err = commands.VerifyChain(ctx, file, c.heads())
		} else {
			verdict, err = c.verifyOnScratch(ctx, nil, commands.Verification{Log: file, Until: math.MaxInt64, Expect: c.heads()})
		}
		backup.Head, backup.Slots = verdict.Head, file.Slots()
		return err
	})
	return backup, err
}

func (c *restoreCommand) write(ctx context.Context, backup commands.Backup) (err error) {
	if c.embedded() {
		unlock, err := c.Data.lock()
		if err != nil {
			return err
		}
		defer unlock() //nolint:errcheck // the process is about to end, which unlocks too
		if err := c.checkNoLoneWAL(); err != nil {
			return err
		}
	}
	store, err := c.openStore(ctx, false)
	if err != nil {
		return err
	}
	return errors.Join(commands.Restore(ctx, store, backup), store.Close())
}
