package commands

import (
	"context"

	"github.com/couponry/couponry/commands/internal/storage"
)

// LedgerExists reports whether a ledger has an event, or has been made by [CreateLedger].
func LedgerExists(ctx context.Context, store Store) (bool, error) { return storage.Exists(ctx, store) }

// CreateLedger makes an empty ledger exist. It records no event, and may be repeated.
func CreateLedger(ctx context.Context, store Store) error { return storage.Create(ctx, store) }
