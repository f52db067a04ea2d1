package commands

import (
	"context"

	"github.com/couponry/couponry/commands/internal/backup"
	"github.com/couponry/couponry/domain/journal"
)

type (
	// An Archive receives an export: every record in order, and then the slots.
	Archive = backup.Archive
	// A Backup is an export that has passed its check. [Restore] reads its log again from the start.
	Backup = backup.Backup
	// Restored describes a ledger that has been restored.
	Restored = backup.Restored
)

// Export copies a ledger as it stands, and returns the head of the copy.
func Export(ctx context.Context, store Store, to Archive) (journal.Head, error) {
	return backup.Export(ctx, store, to)
}

// CheckRestorable returns an error unless a ledger is empty, or holds an unfinished restore.
func CheckRestorable(ctx context.Context, store Store) error {
	return backup.CheckRestorable(ctx, store)
}

// Restore writes a backup into an empty ledger. If an earlier restore was interrupted, Restore
// finishes it.
func Restore(ctx context.Context, store Store, from Backup) error {
	_, err := backup.Restore(ctx, store, from)
	return err
}

// RestoreAndDescribe is [Restore], and also says what the ledger has brought back.
func RestoreAndDescribe(ctx context.Context, store Store, from Backup) (Restored, error) {
	return backup.Restore(ctx, store, from)
}
