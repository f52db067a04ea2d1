package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// auditCommands work on a ledger's log directly, without the service.
type auditCommands struct {
	Verify  verifyCommand  `cmd:"" help:"Check the hash chain, every invoice, every cap and the views. Exits 0 only if all holds."`
	Replay  replayCommand  `cmd:"" help:"Write the ledger as it stood at some point to a SQLite file, for plain SQL."`
	Export  exportCommand  `cmd:"" help:"Write the log to standard output as JSON Lines."`
	Backup  backupCommand  `cmd:"" help:"Copy the embedded store's file safely, also while the service runs."`
	Restore restoreCommand `cmd:"" help:"Check an export, and write it into an empty ledger."`
	Redact  redactCommand  `cmd:"" help:"Write an export to standard output in which a person is no longer named."`
}

type expectFlags struct {
	Expect []notedHead `placeholder:"POSITION:HASH" help:"A head noted earlier, which the log must still hold. Reveals a cut tail or a full rewrite. May be repeated."`
}

type notedHead struct{ journal.Head }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *notedHead) UnmarshalText(text []byte) (err error) {
	h.Head, err = journal.ParseHead(string(text))
	return err
}

func (f expectFlags) heads() (heads []journal.Head) {
	for _, noted := range f.Expect {
		heads = append(heads, noted.Head)
	}
	return heads
}

// withLedger opens an existing ledger for reading, and calls use with the position of its last event.
// The service may be running. A mistyped ledger name is an error, and creates nothing.
func (f ledgerFlags) withLedger(ctx context.Context, std streams, doing string, use func(store commands.Store, last int64) error) error {
	return f.readLedger(ctx, std, doing, false, use)
}

// withServedLedger is withLedger with one more check: an embedded log must hold the last event that
// its service saw. A shared store is not checked, because it may be read from a standby that lags.
func (f ledgerFlags) withServedLedger(ctx context.Context, std streams, doing string, use func(store commands.Store, last int64) error) error {
	return f.readLedger(ctx, std, doing, true, use)
}

func (f ledgerFlags) readLedger(ctx context.Context, std streams, doing string, asServed bool, use func(store commands.Store, last int64) error) (err error) {
	expected := expectedLedger{ledgerFlags: f}
	if f.embedded() {
		if expected, err = f.expected(ctx); err != nil {
			return err
		}
		if expected.seen.Store != embeddedStore || expected.seen.Ledger != f.Ledger {
			expected.heads = nil // they may be those of another ledger in the folder
		}
	}
	store, err := f.openStore(ctx, true)
	if f.embedded() && errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("there is no ledger at %s; check --data and --ledger", f.logFile())
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	if err := expected.checkLog(ctx, store); err != nil && (asServed || errors.Is(err, sqlite.ErrLacksWAL)) {
		return err
	}
	last, err := commands.Extent(ctx, store)
	if err != nil {
		return err
	}
	if last == 0 && !f.embedded() && !f.servedEmpty(ctx) {
		return fmt.Errorf("the store has no events in a ledger named %q; check --store and --ledger", f.Ledger)
	}
	bar := newLogBar(std, doing, last, false)
	defer bar.Close()
	return use(meteredStore{store, bar}, last)
}

// servedEmpty reports whether the data folder has served this ledger while it was empty. A shared
// store cannot tell an empty ledger from a mistyped name.
func (f ledgerFlags) servedEmpty(ctx context.Context) bool {
	heads := f.viewsHeads(ctx)
	return len(heads) > 0 && heads[0].Position == 0
}
