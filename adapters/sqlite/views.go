package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"os"

	codes "modernc.org/sqlite/lib"

	"github.com/couponry/couponry/projections"
)

// OpenViews opens the views in a file, or makes empty ones. A corrupt or
// outdated file is replaced, since the log can rebuild all that it held. These
// views keep copies of invoices and redemptions, and so need no log to answer.
func OpenViews(ctx context.Context, path string, logger *slog.Logger) (*projections.Views, error) {
	connection := func() (*sql.DB, error) {
		// With synchronous NORMAL a power cut can lose the last commits but cannot
		// corrupt the file, and the log replays what was lost.
		return open(context.WithoutCancel(ctx), path, false,
			"journal_mode(WAL)", "synchronous(NORMAL)", "checkpoint_fullfsync(1)",
			"cache_size(-4096)", "wal_autocheckpoint(500)", "journal_size_limit(134217728)")
	}
	renew := func() (*sql.DB, error) {
		if err := RemoveViews(path); err != nil {
			return nil, err
		}
		return connection()
	}
	views := func(db *sql.DB, err error) (*projections.Views, error) {
		if err != nil {
			return nil, err
		}
		return projections.Open(ctx, db, renew)
	}

	opened, err := views(connection())
	if !projections.IsCorrupt(err) && !errors.Is(err, projections.ErrOutdated) {
		return opened, err
	}
	logger.WarnContext(ctx, "rebuilding the views: their file cannot be used", "error", err)
	return views(renew())
}

// ErrViewsFilling marks views that another process has locked for itself.
var ErrViewsFilling = errors.New("a service is rebuilding them")

// InspectViews runs a query on the views in a file, which a running service may
// be writing to. It changes nothing. It fails with [os.ErrNotExist] if there are
// none, and with [ErrViewsFilling].
func InspectViews(ctx context.Context, path string, query func(*projections.Snapshot) error) error {
	db, err := open(ctx, path, true)
	if err == nil {
		err = errors.Join(projections.Inspect(ctx, db, query), db.Close())
	}
	if hasCode(err, codes.SQLITE_BUSY) {
		return ErrViewsFilling
	}
	return err
}

// RemoveViews removes the views in a file that is not open, if there are any.
func RemoveViews(path string) error {
	for _, suffix := range []string{"-wal", "-shm", "-journal", ""} {
		if err := os.Remove(path + suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}
