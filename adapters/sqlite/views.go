package sqlite

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"github.com/couponry/couponry/projections"
)

// OpenViews opens the views in a file, or makes empty ones. A corrupt file is
// replaced, since the log can rebuild all that it held.
func OpenViews(ctx context.Context, path string, logger *slog.Logger) (*projections.Views, error) {
	views, err := openViews(ctx, path)
	if !isCorrupt(err) && !errors.Is(err, projections.ErrCorrupt) {
		return views, err
	}
	logger.WarnContext(ctx, "rebuilding the views: their file is corrupt", "error", err)
	if err := removeDatabase(path); err != nil {
		return nil, err
	}
	return openViews(ctx, path)
}

func openViews(ctx context.Context, path string) (*projections.Views, error) {
	// With synchronous NORMAL a power cut can lose the last commits but cannot
	// corrupt the file, and the log replays what was lost.
	db, err := open(ctx, path, false, "journal_mode(WAL)", "synchronous(NORMAL)", "cache_size(-16384)", "wal_autocheckpoint(1000)", "journal_size_limit(134217728)")
	if err != nil {
		return nil, err
	}
	views, err := projections.Open(ctx, db)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return views, nil
}

func removeDatabase(path string) error {
	for _, suffix := range []string{"-wal", "-shm", ""} {
		if err := os.Remove(path + suffix); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}
