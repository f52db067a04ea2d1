package simulation

import (
	"log/slog"
	"path/filepath"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

// A disk keeps one instance's views from each of its lives to the next.
type disk interface {
	// openViews returns the views as a crash of the last life left them. They are closed when the test ends.
	openViews(t *testing.T, log projections.Source) *projections.Views
}

// A pebbleDisk has the views that the service runs on. A crash loses all that they had not flushed.
type pebbleDisk struct{ files *vfs.MemFS }

func newPebbleDisk() disk { return &pebbleDisk{vfs.NewCrashableMem()} }

func (d *pebbleDisk) openViews(t *testing.T, log projections.Source) *projections.Views {
	d.files = d.files.CrashClone(vfs.CrashCloneCfg{})
	views, err := pebbleviews.Open(t.Context(), pebbleviews.Config{Folder: "views", FS: d.files, Columnar: true, Options: projections.Options{Log: log}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { views.Close() })
	return views
}

// A sqliteDisk has views in SQLite. Each write to them is committed, so a crash loses none.
type sqliteDisk struct{ views *projections.Views }

func (d *sqliteDisk) openViews(t *testing.T, _ projections.Source) *projections.Views {
	if d.views == nil {
		views, err := sqlite.OpenViews(t.Context(), filepath.Join(t.TempDir(), "views.db"), slog.New(slog.DiscardHandler))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { views.Close() })
		d.views = views
	}
	return d.views
}
