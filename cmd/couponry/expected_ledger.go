package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// probeTimeout limits how long a check waits for a shared store, which may be down.
const probeTimeout = 3 * time.Second

// An expectedLedger is the ledger that the flags name, with what the data folder
// knows of it. Its checks create and change nothing.
type expectedLedger struct {
	ledgerFlags
	seen  lastSeen
	heads []journal.Head // the log must hold each
}

// expected returns what the data folder knows of the ledger. With --accept-ledger it expects nothing.
func (f ledgerFlags) expected(ctx context.Context) (e expectedLedger, err error) {
	e.ledgerFlags = f
	if err := f.checkName(); err != nil || f.AcceptLedger {
		return e, err
	}
	if e.seen, err = f.Data.lastSeen(); err != nil {
		return e, err
	}
	if !e.seen.Stopped {
		// The views' head counts too: after a crash it is ahead of the last-seen file, and a folder from
		// the first release has no such file. Views that cannot be read are ignored.
		e.heads = slices.DeleteFunc(f.viewsHeads(ctx), func(head journal.Head) bool { return head.Position == 0 })
	}
	if e.seen.Position > 0 {
		e.heads = append(e.heads, e.seen.head())
	}
	return e, nil
}

// checkBeforeOpening makes the checks that must come first, because opening a ledger for writing can
// create or change files and tables.
func (e expectedLedger) checkBeforeOpening(ctx context.Context) error {
	switch {
	case e.AcceptLedger:
		return nil
	case !e.embedded():
		return e.checkTablesExist(ctx)
	case e.seen.Store != "" && e.seen.Store != embeddedStore && len(e.heads) > 0:
		return e.refuse(errors.New("--store is not given, and this folder holds the views of a ledger in a shared store"))
	}
	store, err := sqlite.OpenUntouched(ctx, e.logFile())
	if errors.Is(err, os.ErrNotExist) || errors.Is(err, sqlite.ErrEmpty) {
		return e.checkMayBeNew(err)
	} else if err != nil {
		return err
	}
	return errors.Join(e.checkLog(ctx, store), store.Close())
}

// checkMayBeNew refuses to start a new embedded ledger where there are signs of an old one.
func (e expectedLedger) checkMayBeNew(absent error) error {
	if errors.Is(absent, os.ErrNotExist) {
		absent = fmt.Errorf("there is no ledger at %s", e.logFile())
	}
	files, _ := os.ReadDir(string(e.Data)) // the lock has shown that the folder is there
	others := slices.DeleteFunc(files, func(file os.DirEntry) bool {
		isLog, _ := filepath.Match("ledger*.db", file.Name())
		return !isLog || file.Name() == filepath.Base(e.logFile())
	})
	switch {
	case len(e.heads) > 0:
		return e.refuse(fmt.Errorf("%w, and this folder has seen a log reach event %d", absent, e.heads[0].Position))
	case len(others) > 0:
		return e.refuse(fmt.Errorf("%w, and this folder holds %s", absent, others[0].Name()))
	}
	return e.checkNoLoneWAL()
}

// checkNoLoneWAL refuses to create a ledger's file beside a write-ahead log, which SQLite would delete.
func (f ledgerFlags) checkNoLoneWAL() error {
	if size(f.logFile()) > 0 || size(f.logFile()+"-wal") == 0 || f.AcceptLedger {
		return nil
	}
	return fmt.Errorf("the ledger %s is missing or empty, but its -wal file is there and may hold events\nPut the ledger back or move that file away. To discard it, add --accept-ledger", f.logFile())
}

func size(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// checkTablesExist refuses a PostgreSQL database without Couponry's tables if this folder has served a
// ledger. Otherwise a mistyped database name or search path would get new, empty tables.
func (e expectedLedger) checkTablesExist(ctx context.Context) error {
	if len(e.heads) == 0 || !strings.HasPrefix(e.storeKind(), "postgres") {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	store, err := e.openStore(ctx, true)
	if err == nil {
		return store.Close() // it may be a standby that lags, so its log is not checked here
	}
	if lacksTables(err) {
		return e.refuse(err)
	}
	return nil // the ordinary opening reports or waits out any other failure
}

// checkLog refuses a log that lacks an event which the data folder has seen. It also refuses an
// embedded log whose -wal file is missing.
func (e expectedLedger) checkLog(ctx context.Context, store commands.Store) error {
	err := commands.CheckHolds(ctx, store, e.heads)
	// A missing -wal file does not matter if the log holds all that the folder has seen. Any SQLite tool
	// merges that file into the log after a crash.
	if e.embedded() && !e.AcceptLedger && (len(e.heads) == 0 || errors.Is(err, commands.ErrOtherLog)) {
		if lacks := sqlite.CheckWAL(ctx, e.logFile()); errors.Is(lacks, sqlite.ErrLacksWAL) {
			return fmt.Errorf("the ledger %s may not be whole: %w\nPut that file back, or take a safe copy with couponry backup. To use the events that it has, add --accept-ledger", e.logFile(), errors.Join(lacks, err))
		} else if err == nil {
			return lacks
		}
	}
	return e.explain(err)
}

// explain adds to [commands.ErrOtherLog] what the operator can do about it.
func (e expectedLedger) explain(err error) error {
	if errors.Is(err, commands.ErrOtherLog) {
		return e.refuse(err)
	}
	return err
}

func (e expectedLedger) refuse(cause error) error {
	var before string
	if e.seen.Store != "" {
		before = fmt.Sprintf("The folder was last used with the ledger %q of the %s store. ", e.seen.Ledger, e.seen.Store)
	}
	return fmt.Errorf("the ledger %q of the %s store does not fit the data folder %s: %w\n%sNothing was changed. Check --data, --store and --ledger. If this is intended, as after a restore from a backup, add --accept-ledger once",
		e.Ledger, e.storeKind(), e.Data, cause, before)
}
