package commands

import (
	"context"

	"github.com/couponry/couponry/commands/internal/backup"
	"github.com/couponry/couponry/domain/journal"
)

type (
	// An Archive receives an export: every record in order, and then the slots.
	Archive = backup.Archive
	// A Backup is an export that has been checked. Its log is read again from the start.
	Backup = backup.Backup
)

// Export copies a ledger as it stands, and returns the head of the copy.
func Export(ctx context.Context, store Store, to Archive) (journal.Head, error) {
	return backup.Export(ctx, store, to)
}

// CheckRestorable refuses a ledger that is neither empty nor half restored.
func CheckRestorable(ctx context.Context, store Store) error {
	return backup.CheckRestorable(ctx, store)
}

// Restore writes a backup into an empty ledger, or finishes doing so.
func Restore(ctx context.Context, store Store, from Backup) error {
	return backup.Restore(ctx, store, from)
}
