package pebbleviews

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/internal/projections/memory"
)

// pollInterval paces whatever waits for the disk or for another process.
const pollInterval = 50 * time.Millisecond

// A store implements [kv.Store].
type store struct {
	db     *pebble.DB
	lock   *pebble.Lock
	fs     *patientFS
	folder string
	head   vfs.File
	watch  watch
	// stalled is set once a call has been left waiting inside Pebble.
	stalled atomic.Bool

	largeBatch  int
	fileOptions sstable.WriterOptions
	unflushed   bool // whether Write may have left changes in the memory table

	closing  chan struct{}
	watching sync.WaitGroup
}

func openStore(c Config) (kv.Store, error) {
	if err := c.FS.MkdirAll(c.Folder, 0o700); err != nil {
		return nil, markedAtOpen(err)
	}
	s := &store{fs: &patientFS{FS: c.FS}, folder: c.Folder, largeBatch: cmp.Or(c.largeBatch, largeBatch), closing: make(chan struct{})}
	s.watch.logger = c.Logger
	o := options(s.fs, memory.Size(c.Memory).Blocks(), c.Logger, s.watch.listener())
	o.Experimental.EnableColumnarBlocks = func() bool { return c.Columnar }
	var err error
	// Locking first keeps views that are in use from being taken for damaged ones.
	if s.lock, err = pebble.LockDirectory(c.Folder, c.FS); err != nil {
		return nil, fmt.Errorf("locking %s: %w", c.Folder, err)
	}
	if s.head, err = c.FS.OpenReadWrite(c.FS.PathJoin(c.Folder, headFile), vfs.WriteCategoryUnspecified); err != nil {
		return nil, errors.Join(err, s.lock.Close())
	}
	o.Lock = s.lock
	if s.db, err = pebble.Open(c.Folder, o); err != nil {
		return nil, errors.Join(markedAtOpen(err), s.head.Close(), s.lock.Close())
	}
	o.EnsureDefaults()
	s.fileOptions = o.MakeWriterOptions(0, s.db.TableFormat())
	s.fs.opened.Store(true)
	s.watching.Go(s.flushOnRequest)
	return s, nil
}

func (s *store) Read() (kv.Reader, error) { return newReader(s.db) }

func (s *store) Write(batch kv.Batch) error {
	if err := s.failure(); err != nil {
		return err
	}
	write := s.commit
	if len(batch.Changes) >= s.largeBatch && len(batch.Drop) == 0 {
		write = s.ingest
	}
	if err := s.unlessStalled(func() error { return write(batch) }); err != nil {
		return err
	}
	s.noteHead(batch.Head)
	return nil
}

// commit writes to the memory table.
func (s *store) commit(batch kv.Batch) error {
	b := s.db.NewBatch()
	defer b.Close()
	// The calls that add to a batch fail only if it is indexed.
	for _, r := range batch.Drop {
		_ = b.DeleteRange(r.From, r.To, nil)
	}
	for _, change := range batch.Changes {
		if change.Value == nil {
			_ = b.Delete(change.Key, nil)
		} else {
			_ = b.Set(change.Key, change.Value, nil)
		}
	}
	s.unflushed = true
	return b.Commit(pebble.NoSync)
}

func (s *store) Sync() error {
	if err := s.failure(); err != nil {
		return err
	}
	return s.unlessStalled(s.flush)
}

func (s *store) flush() error {
	flushed, err := s.db.AsyncFlush()
	for err == nil {
		select {
		case <-flushed:
			return nil
		case <-time.After(pollInterval):
			err = s.failure()
		}
	}
	return err
}

func (s *store) Size() (int64, error) {
	all := kv.Everything()
	size, err := s.db.EstimateDiskUsage(all.From, all.To)
	return int64(size), marked(err)
}

func (s *store) Close() error {
	close(s.closing)
	s.watching.Wait()
	err := errors.Join(s.Sync(), s.head.Close())
	if s.stalled.Load() || s.fs.failure() != nil {
		return err // closing Pebble would wait for the disk, so it is left as a crash would leave it
	}
	return errors.Join(err, s.db.Close(), s.lock.Close())
}
