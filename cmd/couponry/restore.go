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
	Sandbox   bool `help:"Make the copy a sandbox: revoke every API key, pause every webhook, and relay no old event."`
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
		var restored commands.Restored
		if err := in.read(std, "restoring", func(file *exportfile.Reader) (err error) {
			backup.Log, backup.AsSandbox = file, c.Sandbox
			restored, err = c.write(ctx, backup)
			return err
		}); err != nil {
			return err
		}
		_, err = fmt.Fprintf(std.out, "restored %d events\nhead %s\n", backup.Head.Position, restored.Head)
		fmt.Fprintln(std.err, c.whatIsLive(restored))
		return err
	})
}

// whatIsLive says which API keys and webhooks work on the restored ledger.
func (c *restoreCommand) whatIsLive(r commands.Restored) string {
	keys, webhooks := countOf(r.Keys, "API key"), countOf(r.Webhooks, "webhook")
	switch {
	case c.Sandbox:
		return fmt.Sprintf("event %d made the ledger a sandbox: it revoked %s and paused %s. Start it with serve --sandbox", r.Head.Position, keys, webhooks)
	case r.Sandbox:
		return fmt.Sprintf("%s and %s are live again. The ledger is a sandbox; start it with serve --sandbox", keys, webhooks)
	}
	return fmt.Sprintf("%s and %s are live again. For a copy to try things on, use restore --sandbox instead", keys, webhooks)
}

func countOf[N int | int64](count N, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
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

func (c *restoreCommand) write(ctx context.Context, backup commands.Backup) (restored commands.Restored, _ error) {
	if c.embedded() {
		unlock, err := c.Data.lock()
		if err != nil {
			return restored, err
		}
		defer unlock() //nolint:errcheck // the process is about to end, which unlocks too
		if err := c.checkNoLoneWAL(); err != nil {
			return restored, err
		}
	}
	store, err := c.openStore(ctx, false)
	if err != nil {
		return restored, err
	}
	restored, err = commands.RestoreAndDescribe(ctx, store, backup)
	return restored, errors.Join(err, store.Close())
}
