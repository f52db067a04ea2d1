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
	"golang.org/x/sync/semaphore"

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

	readers readerPool
	// writing is not a mutex, because a wait for one would stop the clock of a test in virtual time.
	writing   *semaphore.Weighted
	gathering sync.RWMutex // for readers, since only the holder of writing sets gathered
	gathered  gathered

	largeBatch  int
	fileOptions sstable.WriterOptions
	unflushed   bool // whether changes may be left in the memory table

	closing  chan struct{}
	watching sync.WaitGroup
}

func openStore(c Config) (kv.Store, error) {
	if err := c.FS.MkdirAll(c.Folder, 0o700); err != nil {
		return nil, markedAtOpen(err)
	}
	s := &store{fs: &patientFS{FS: c.FS}, folder: c.Folder, largeBatch: cmp.Or(c.largeBatch, largeBatch), closing: make(chan struct{})}
	s.watch.logger, s.writing = c.Logger, semaphore.NewWeighted(1)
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
	s.readers.db = s.db
	o.EnsureDefaults()
	s.fileOptions = o.MakeWriterOptions(0, s.db.TableFormat())
	s.fs.opened.Store(true)
	s.watching.Go(s.doChores)
	return s, nil
}

func (s *store) doChores() {
	ticker := time.NewTicker(4 * pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.closing:
			return
		case <-ticker.C:
		}
		s.readers.retire() // an old reader keeps the files that compactions have replaced
		s.flushIfRequested()
	}
}

func (s *store) Read() (kv.Reader, error) {
	s.gathering.RLock()
	defer s.gathering.RUnlock()
	rows, err := s.readers.get()
	if err != nil {
		return nil, err
	}
	return s.gathered.over(rows), nil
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
	s.readers.retire()
	if s.stalled.Load() || s.fs.failure() != nil {
		return err // closing Pebble would wait for the disk, so it is left as a crash would leave it
	}
	return errors.Join(err, s.db.Close(), s.lock.Close())
}
