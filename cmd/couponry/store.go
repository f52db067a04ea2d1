package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/couponry/couponry/adapters/eventstoredb"
	"github.com/couponry/couponry/adapters/postgres"
	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/datafolder"
)

const defaultLedger = "default"

var ledgerName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)

// ledgerFlags say where a ledger is.
type ledgerFlags struct {
	Data   dataDir `default:"couponry-data" placeholder:"DIR" help:"Folder for the views and, without --store, the log and the keys (default: ${default})."`
	Store  string  `placeholder:"URL" help:"A shared store: esdb://…, esdb+discover://… or postgres://…."`
	Ledger string  `default:"default" placeholder:"NAME" help:"Which ledger of the store to use."`
	memoryFlag

	AcceptLedger bool `help:"Use the ledger as it is, though it is missing, shorter or other than what --data last saw, as after a restore from a backup."`
}

func (f ledgerFlags) embedded() bool { return f.Store == "" }

func (f ledgerFlags) logFile() string {
	if f.Ledger == defaultLedger {
		return filepath.Join(string(f.Data), datafolder.Log)
	}
	return filepath.Join(string(f.Data), "ledger-"+f.Ledger+".db")
}

func (f ledgerFlags) checkName() error {
	if !ledgerName.MatchString(f.Ledger) {
		return fmt.Errorf("--ledger %q must be up to 63 letters, digits and - _ . and start with a letter or digit", f.Ledger)
	}
	return nil
}

// openStore opens the ledger. If readOnly is set, it creates nothing, and the service may be running.
func (f ledgerFlags) openStore(ctx context.Context, readOnly bool) (commands.Store, error) {
	if err := f.checkName(); err != nil {
		return nil, err
	}
	switch {
	case !f.embedded():
		return f.openShared(ctx, readOnly)
	case readOnly:
		return asStore(sqlite.OpenReadOnly(ctx, f.logFile()))
	}
	return asStore(sqlite.Open(ctx, f.logFile()))
}

// openShared opens the store that --store names. Its errors never quote that URL, which may hold a
// password.
func (f ledgerFlags) openShared(ctx context.Context, readOnly bool) (commands.Store, error) {
	scheme, rest, _ := strings.Cut(f.Store, "://")
	// If a password has an unescaped / ? # or @, part of it would be read as the host or the database.
	// Errors do quote those.
	if end := strings.IndexAny(rest, "/?#@"); end >= 0 && strings.Contains(rest[end+1:], "@") {
		return nil, errors.New("--store has an @ that does not end its user and password; in those and in options, write @ / ? # as %40 %2F %3F %23")
	}
	switch scheme {
	case "esdb", "esdb+discover":
		if readOnly {
			return asStore(eventstoredb.OpenReadOnly(ctx, f.Store, f.Ledger))
		}
		return asStore(eventstoredb.Open(ctx, f.Store, f.Ledger))
	case "postgres", "postgresql":
		if readOnly {
			return asStore(postgres.OpenReadOnly(ctx, f.Store, f.Ledger))
		}
		return asStore(postgres.Open(ctx, f.Store, f.Ledger))
	}
	return nil, errors.New("--store must start with esdb://, esdb+discover:// or postgres://")
}

// asStore converts a store to the interface. After an error it returns a nil interface, and not
// one that holds a nil pointer.
func asStore[S commands.Store](store S, err error) (commands.Store, error) {
	if err != nil {
		return nil, err
	}
	return store, nil
}
