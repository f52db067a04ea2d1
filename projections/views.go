// Package projections folds a ledger's events into the views that decisions and
// queries read, and keeps them in an ordered key-value store. A view's file
// holds its tables, its fold and its queries. catalog.go lists the views with their versions.
//
// The views are disposable: the log alone can rebuild them.
package projections

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/projections/internal/tables"
)

// maxReaders bounds the snapshots open at once. The service lets slow reads take only a part of them.
const maxReaders = 64

var errClosed = errors.New("the views are closed")

// Views are one instance's projections. Any goroutine may call Read. Only one goroutine at a time may
// call Begin, Reset or CatchUp. Reset and CatchUp need every sealed transaction to be published.
type Views struct {
	store    kv.Store // nil once closed
	renew    func() (kv.Store, error)
	options  Options
	readers  *semaphore.Weighted
	analyses *semaphore.Weighted // of bytes
	health   health
	expired  *expiredSums
	rebuild  atomic.Pointer[rebuild] // nil unless some views are stale

	writer *Tx
	sealed int64 // how many transactions have been

	publishing sync.Mutex
	published  int64 // how many of the sealed transactions have been published or dropped
	committed  atomic.Pointer[progress]
	reached    Watermark
	keyEpoch   atomic.Int64

	prefetchUntil atomic.Int64 // a position: see [Views.Prefetch]
}

func (v *Views) openReader() (kv.Reader, error) {
	if v.store == nil {
		return nil, errClosed
	}
	return v.store.Read()
}

func (v *Views) reach(p progress) {
	v.committed.Store(&p)
	v.reached.Set(p.head.Position)
}

// Head is the last event published.
func (v *Views) Head() journal.Head { return v.committed.Load().head }

// Position is that of the last event published.
func (v *Views) Position() int64 { return v.reached.Get() }

// Wait returns once the views are past a position, or with the context's error.
func (v *Views) Wait(ctx context.Context, after int64) error {
	_, err := v.reached.Wait(ctx, after)
	return err
}

// Read runs a query on a consistent snapshot, which it must not keep. It never
// waits for the writer. If a lookup failed, that error overrides the query's own.
func (v *Views) Read(ctx context.Context, query func(*Snapshot) error) (err error) {
	if !v.readers.TryAcquire(1) {
		if err := v.readers.Acquire(ctx, 1); err != nil {
			return err
		}
	}
	defer v.readers.Release(1)
	if v.Damaged() {
		return fmt.Errorf("%w, and are being rebuilt", ErrCorrupt)
	}
	s := newSnapshot(tables.NewSession(v.openReader), v.options.Log)
	s.expired = v.expired
	v.withholdStale(s, v.rebuild.Load()) // before the store is read, so a view that is not withheld is whole
	defer func() {
		if s.db.Release(); s.db.Err() != nil {
			_ = recover() // the query may have panicked on the zero value that the failed read gave it
			v.health.note(s.db.Err())
			if err = s.db.Err(); domain.CodeOf(err) == "" {
				err = fmt.Errorf("reading the views: %w", err)
			}
		}
	}()
	s.loadProgress()
	s.db.Share(v.writer.remembered, tables.RememberFew, s.Position())
	return query(s)
}

// Filling runs fill, which is an instance's first catching up. When that has
// succeeded, it makes the views outlast a crash.
func (v *Views) Filling(fill func() error) (err error) {
	if v.options.WatchFilling != nil {
		done := v.options.WatchFilling(v)
		defer func() { done(err) }()
	}
	if err := fill(); err != nil {
		return err
	}
	// The store may have noted a later head before a crash, and the log may since have been restored.
	if err := v.write(kv.Batch{Head: v.Head()}); err != nil {
		return err
	}
	return v.Sync(context.Background())
}

func (v *Views) write(batch kv.Batch) error {
	if v.store == nil {
		return errClosed
	}
	err := v.store.Write(batch)
	v.health.noteWrite(err)
	return err
}

// Sync makes what has been published outlast a crash. Any goroutine may call it.
func (v *Views) Sync(ctx context.Context) error {
	if err := v.readers.Acquire(ctx, 1); err != nil {
		return err
	}
	defer v.readers.Release(1)
	if v.store == nil {
		return errClosed
	}
	err := v.store.Sync()
	v.health.noteWrite(err)
	return err
}

// Tidy does nothing, because each store tidies its own files.
func (*Views) Tidy() {}

// Reset empties the views. It starts a new store, since a corrupt one cannot be emptied.
func (v *Views) Reset() error {
	resume, _ := v.disconnect() // a corrupt store may not close cleanly either
	defer resume()
	store, err := v.renew()
	if err != nil {
		return fmt.Errorf("emptying the views: %w", err)
	}
	return v.adopt(store)
}

// Close waits for the open snapshots and closes the store.
func (v *Views) Close() error {
	resume, err := v.disconnect()
	resume()
	return err
}

// disconnect closes the store, and holds back every Read until resume.
func (v *Views) disconnect() (resume func(), err error) {
	_ = v.readers.Acquire(context.Background(), maxReaders) // only a context that ends makes it fail
	v.DropSealed()
	v.writer.db.Release()
	if v.store != nil {
		err, v.store = v.store.Close(), nil
	}
	return func() { v.readers.Release(maxReaders) }, err
}
