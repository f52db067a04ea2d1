package app

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/datafolder"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

const progressInterval = 2 * time.Second

// openViews opens the views in a data folder, or in memory if there is no folder. While they catch
// up at the start, their progress is logged. The first release's views are removed after that.
func openViews(ctx context.Context, folder string, memory int64, log commands.Log, logger *slog.Logger) (*projections.Views, error) {
	if folder == "" {
		return pebbleviews.OpenInMemory(ctx, log)
	}
	old := filepath.Join(folder, datafolder.OldViews)
	if _, err := os.Stat(old); err == nil {
		logger.InfoContext(ctx, "rebuilding the views in this release's format; the old file is removed when that is done", "old", old)
	}
	watch := func(views *projections.Views) func(error) {
		stop := logProgress(context.WithoutCancel(ctx), views, log, logger)
		return func(err error) {
			if stop(); err != nil {
				return
			}
			if err := sqlite.RemoveViews(old); err != nil {
				logger.WarnContext(ctx, "the old views are not needed, and cannot be removed", "error", err)
			}
		}
	}
	return pebbleviews.Open(ctx, pebbleviews.Config{
		Folder: filepath.Join(folder, datafolder.Views), Logger: logger, Options: projections.Options{Log: log, WatchFilling: watch, Memory: memory},
	})
}

func logProgress(ctx context.Context, views *projections.Views, log commands.Log, logger *slog.Logger) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var logging sync.WaitGroup
	logging.Go(func() {
		for ticks := time.Tick(progressInterval); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			if last, err := log.Head(ctx); err == nil && last > 0 {
				logger.InfoContext(ctx, "the views are catching up with the log", "position", views.Position(), "of", last, "percent", 100*views.Position()/last)
			}
		}
	})
	return func() {
		cancel()
		logging.Wait()
	}
}
