package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
)

const defaultLedger = "default"

var ledgerName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$`)

// ledgerFlags say where a ledger is.
type ledgerFlags struct {
	Data   dataDir `default:"couponry-data" placeholder:"DIR" help:"Folder for the views and, without --store, the log and the keys (default: ${default})."`
	Store  string  `placeholder:"URL" help:"A shared store: esdb://…, esdb+discover://… or postgres://…."`
	Ledger string  `default:"default" placeholder:"NAME" help:"Which ledger of the store to use."`
}

func (f ledgerFlags) embedded() bool { return f.Store == "" }

func (f ledgerFlags) logFile() string {
	if f.Ledger == defaultLedger {
		return filepath.Join(string(f.Data), "ledger.db")
	}
	return filepath.Join(string(f.Data), "ledger-"+f.Ledger+".db")
}

// openStore opens the ledger. Read-only, it creates nothing and works beside a running service.
func (f ledgerFlags) openStore(ctx context.Context, readOnly bool) (commands.Store, error) {
	switch {
	case !ledgerName.MatchString(f.Ledger):
		return nil, fmt.Errorf("--ledger %q must be up to 63 letters, digits and - _ . and start with a letter or digit", f.Ledger)
	case !f.embedded():
		return nil, errors.New("--store is not a kind of store that this release knows")
	case readOnly:
		return sqlite.OpenReadOnly(ctx, f.logFile())
	}
	return sqlite.Open(ctx, f.logFile())
}
