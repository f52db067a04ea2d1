package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

func (d dataDir) hasOldViews() bool {
	_, err := os.Stat(d.path(oldViewsFile))
	return err == nil
}

// viewsHeads returns the last event of this release's views, and of the first
// release's. Views that are missing or cannot be read are left out.
func (f ledgerFlags) viewsHeads(ctx context.Context) (heads []journal.Head) {
	if head, err := pebbleviews.Head(f.Data.path(viewsFolder)); err == nil {
		heads = append(heads, head)
	}
	if head, err := sqlite.ViewsHead(ctx, f.Data.path(oldViewsFile)); err == nil {
		heads = append(heads, head)
	}
	return heads
}

func (d dataDir) inspectViews(ctx context.Context, query func(*projections.Snapshot) error) error {
	err := pebbleviews.Inspect(ctx, d.path(viewsFolder), query)
	if errors.Is(err, os.ErrNotExist) && d.hasOldViews() {
		return projections.ErrOutdated
	}
	return err
}

// withScratch calls use with empty views in a temporary folder, and then removes them. The views
// read invoices from the log, which must allow reads at any position. If the log is nil, they keep copies.
func (f memoryFlag) withScratch(ctx context.Context, log projections.Source, use func(*projections.Views) error) (err error) {
	folder, err := os.MkdirTemp("", "couponry-")
	if err != nil {
		return fmt.Errorf("making room for a replay; set TMPDIR to a writable folder: %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	size := f.useMemory(ctx, slog.New(slog.DiscardHandler))
	views, err := pebbleviews.Open(ctx, pebbleviews.Config{Folder: folder, Options: projections.Options{Log: log, Memory: size}})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, views.Close()) }()
	return use(views)
}
