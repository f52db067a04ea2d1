package projections

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/kv"
)

var errOutOfTurn = errors.New("writing the views: these changes were dropped, or are not the next to be published")

// A Sealed is a finished transaction that readers cannot see yet. It lets the
// writer decide the next batch while the log makes this one durable.
type Sealed struct {
	views      *Views
	number     int64
	reached    progress
	changes    kv.Changes
	kept       keptEvents
	revokesKey bool
	published  atomic.Bool
}

// Head is the last event that the views hold once this is published.
func (s *Sealed) Head() journal.Head { return s.reached.head }

// Publish makes the changes visible to readers. The log must hold their events
// by then. Any goroutine may call it, also while the next transaction is open,
// but only in the order of sealing. After a failure, call [Views.DropSealed].
func (s *Sealed) Publish() error {
	v := s.views
	v.publishing.Lock()
	defer v.publishing.Unlock()
	if s.number != v.published+1 {
		return errOutOfTurn
	}
	if v.store == nil {
		return errClosed
	}
	if len(s.changes) > 0 {
		if err := v.write(kv.Batch{Changes: s.changes, Head: s.Head()}); err != nil {
			return fmt.Errorf("writing the views: %w", err)
		}
	}
	v.published = s.number
	s.published.Store(true)
	if s.revokesKey {
		v.keyEpoch.Add(1)
	}
	v.reach(s.reached)
	return nil
}

// DropSealed forgets every sealed transaction that has not been published. It
// is for the writing goroutine, between transactions.
func (v *Views) DropSealed() {
	v.publishing.Lock()
	defer v.publishing.Unlock()
	if v.published == v.sealed {
		return
	}
	v.published = v.sealed
	tx := v.writer
	for _, dropped := range tx.unpublished {
		tx.db.Forget(dropped.changes)
	}
	tx.unpublished, tx.began = nil, *v.committed.Load()
	tx.Rollback()
}
