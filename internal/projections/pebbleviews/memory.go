package pebbleviews

import (
	"context"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/projections"
)

// OpenInMemory opens empty views on Pebble's in-memory file system. They read
// invoices and redemptions from the log. If the log is nil, they keep copies.
func OpenInMemory(ctx context.Context, log projections.Source) (*projections.Views, error) {
	return Open(ctx, Config{Folder: "views", FS: vfs.NewMem(), Columnar: true, Options: projections.Options{Log: log}})
}
