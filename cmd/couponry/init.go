package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/couponry/couponry/commands"
)

type initCommand struct{ ledgerFlags }

func (c *initCommand) Run(ctx context.Context, std streams) error {
	exists, err := c.exists(ctx)
	if err != nil {
		return err
	}
	if exists {
		_, err = fmt.Fprintf(std.out, "the ledger %q exists; nothing was changed\n", c.Ledger)
		return err
	}
	if err := c.create(ctx); err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "created the ledger %q\n", c.Ledger)
	return err
}

// create makes the checks that a first start would, so it makes no ledger in the place of a lost one.
func (c *initCommand) create(ctx context.Context) error {
	if c.embedded() {
		unlock, err := c.Data.lock()
		if err != nil {
			return err
		}
		defer unlock() //nolint:errcheck // the process is about to end, which unlocks too
	}
	expected, err := c.expected(ctx)
	if err != nil {
		return err
	}
	if err := expected.checkBeforeOpening(ctx); err != nil {
		return err
	}
	store, err := c.openStore(ctx, false)
	if err != nil {
		return err
	}
	if err = expected.checkLog(ctx, store); err == nil && !c.embedded() {
		err = commands.CreateLedger(ctx, store)
	}
	return errors.Join(err, store.Close())
}

// exists reports whether the ledger has been made. It creates nothing.
func (f ledgerFlags) exists(ctx context.Context) (bool, error) {
	if err := f.checkName(); err != nil {
		return false, err
	}
	if f.embedded() {
		return size(f.logFile()) > 0, nil
	}
	store, err := f.openStore(ctx, true)
	if lacksTables(err) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	exists, err := commands.LedgerExists(ctx, store)
	return exists, errors.Join(err, store.Close())
}

func lacksTables(err error) bool {
	return err != nil && strings.Contains(err.Error(), "no Couponry tables")
}

// checkExists is the check of --require-ledger.
func (f ledgerFlags) checkExists(ctx context.Context) error {
	exists, err := f.exists(ctx)
	if err != nil {
		// A folder that has seen events lets the instance wait for a store that is down, because the
		// instance is not ready until it has found those events.
		if expected, _ := f.expected(ctx); len(expected.heads) > 0 {
			return nil
		}
		return fmt.Errorf("--require-ledger: cannot tell whether the ledger %q exists: %w", f.Ledger, err)
	}
	if exists {
		return nil
	}
	missing := fmt.Sprintf("the %s store has no ledger named %q", f.storeKind(), f.Ledger)
	if f.embedded() {
		missing = "there is no ledger at " + f.logFile()
	}
	return fmt.Errorf("--require-ledger: %s\nNothing was created. Check --data, --store and --ledger. To make a new ledger, run couponry init with those flags", missing)
}

// markCreated lets a later start with --require-ledger find a shared ledger that still has no events.
func (in *instance) markCreated(ctx context.Context, flags ledgerFlags) {
	if flags.embedded() || in.service.Position() > 0 {
		return
	}
	if err := commands.CreateLedger(context.WithoutCancel(ctx), in.store); err != nil {
		in.logger.WarnContext(ctx, "cannot mark the new ledger as created; --require-ledger will refuse it until it has an event", "error", err)
	}
}
