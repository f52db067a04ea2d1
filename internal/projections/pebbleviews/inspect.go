package pebbleviews

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/projections"
)

// flushFile asks the service that has the views open to flush them. It removes the file when it has.
const flushFile = "FLUSH"

const (
	flushPatience = 3 * time.Second
	openAttempts  = 5
)

func (s *store) flushIfRequested() {
	request := s.fs.PathJoin(s.folder, flushFile)
	if _, err := s.fs.Stat(request); err == nil && s.Sync() == nil {
		_ = s.fs.Remove(request) // whoever asked may have given up and removed it
	}
}

// requestFlush does nothing in a folder that it cannot write to, and gives up if no service answers.
func requestFlush(ctx context.Context, folder string) {
	request := filepath.Join(folder, flushFile)
	if os.WriteFile(request, nil, 0o600) != nil {
		return
	}
	defer os.Remove(request)
	for began := time.Now(); ctx.Err() == nil && time.Since(began) < flushPatience; time.Sleep(pollInterval) {
		if _, err := os.Stat(request); err != nil {
			return
		}
	}
}

// Inspect runs a query on the views in a folder, which a running service may be
// writing to. It sees what has been flushed, and first asks for a flush if that
// is not everything. It fails with [os.ErrNotExist] if there are no views.
func Inspect(ctx context.Context, folder string, query func(*projections.Snapshot) error) error {
	if applied, err := Head(folder); err == nil {
		var flushed int64
		_ = inspectFlushed(folder, func(s *projections.Snapshot) error { // the second look reports any error
			flushed = s.Position()
			return nil
		})
		if flushed < applied.Position {
			requestFlush(ctx, folder)
		}
	}
	return inspectFlushed(folder, query)
}

func inspectFlushed(folder string, query func(*projections.Snapshot) error) (err error) {
	if _, err := os.Stat(folder); err != nil {
		return err
	}
	// A compaction may remove a file between the reading of the manifest and the opening of that file.
	for range openAttempts {
		var opened bool
		if opened, err = inspectOnce(folder, query); opened {
			return err
		}
	}
	if errors.Is(err, pebble.ErrDBDoesNotExist) {
		return os.ErrNotExist
	}
	if errors.Is(err, os.ErrNotExist) {
		err = errors.New(err.Error()) // a lost file must not pass for no views at all
	}
	return markedAtOpen(err)
}

func inspectOnce(folder string, query func(*projections.Snapshot) error) (opened bool, err error) {
	fs := &pinningFS{FS: vfs.Default}
	defer fs.release()
	o := options(fs, 8<<20, slog.New(slog.DiscardHandler), &pebble.EventListener{DataCorruption: func(pebble.DataCorruptionInfo) {}})
	o.ReadOnly = true
	db, err := pebble.Open(folder, o)
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	levels, err := db.SSTables()
	if err != nil {
		return false, err
	}
	for _, tables := range levels {
		for _, table := range tables {
			if err := fs.pin(filepath.Join(folder, table.BackingSSTNum.String()+".sst")); err != nil {
				return false, err
			}
		}
	}
	rows, err := newReader(db)
	if err != nil {
		return true, err
	}
	return true, projections.InspectStore(rows, query)
}

// A pinningFS reads a folder without locking it. A file that it has pinned stays
// readable after the service has removed it.
type pinningFS struct {
	vfs.FS
	pinned sync.Map // a vfs.File for each name
}

func (*pinningFS) Lock(string) (io.Closer, error) { return io.NopCloser(nil), nil }

func (fs *pinningFS) pin(name string) error {
	file, err := fs.FS.Open(name)
	if err == nil {
		fs.pinned.Store(name, file)
	}
	return err
}

func (fs *pinningFS) Open(name string, options ...vfs.OpenOption) (vfs.File, error) {
	if file, found := fs.pinned.Load(name); found {
		return pinnedFile{file.(vfs.File)}, nil
	}
	return fs.FS.Open(name, options...)
}

func (fs *pinningFS) release() {
	for _, file := range fs.pinned.Range {
		_ = file.(vfs.File).Close() // it was only read
	}
}

type pinnedFile struct{ vfs.File }

func (pinnedFile) Close() error { return nil }
