package projections

import (
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/internal/projections/memory"
	"github.com/couponry/couponry/projections/internal/tables"
)

// A Tx is the write transaction. It sees every event applied to it or sealed
// before it, except that the feed, and the lists of invoices and redemptions
// that come from it, lack the transaction's own events.
type Tx struct {
	*Snapshot
	*txState
}

// txState is behind a pointer, so that a Tx stays comparable.
type txState struct {
	views      *Views
	folded     viewSet // the views that Apply keeps current
	remembered *tables.Remembered
	began      progress   // where the last sealed transaction ended
	changes    kv.Changes // nil until they are encoded
}

func newTx(v *Views, at progress, folded viewSet) *Tx {
	tx := &Tx{txState: &txState{views: v, folded: folded, began: at, remembered: tables.NewRemembered(memory.Size(v.options.Memory).Rows())}}
	tx.Snapshot = newSnapshot(tables.NewWriter(tx.openReader, tx.remembered), v.options.Log)
	tx.progress = at
	return tx
}

// openReader lays the unpublished changes over the store. It does no harm if the store has some of them by now.
func (tx *Tx) openReader() (kv.Reader, error) {
	rows, err := tx.views.openReader()
	if err != nil {
		return nil, err
	}
	for _, sealed := range tx.unpublished {
		rows = sealed.changes.Over(rows)
	}
	return rows, nil
}

// Begin starts the write transaction. It must end in Commit, Seal or Rollback.
func (v *Views) Begin() *Tx {
	tx := v.writer
	tx.db.Release()
	if stillUnpublished := slices.IndexFunc(tx.unpublished, func(s *Sealed) bool { return !s.published.Load() }); stillUnpublished >= 0 {
		tx.unpublished = slices.Delete(tx.unpublished, 0, stillUnpublished)
	} else {
		tx.unpublished = nil
	}
	return tx
}

// Err returns the first error of the transaction. Nothing read after it can be trusted.
func (tx *Tx) Err() error { return tx.db.Err() }

// Apply folds in whole commands that follow [Snapshot.Head].
func (tx *Tx) Apply(entries []journal.Entry) {
	// A failed read gives a fold a zero value, on which it may panic. The failure is then what [Tx.Err] reports.
	defer func() {
		if tx.db.Err() != nil {
			_ = recover()
		}
	}()
	tx.folded.apply(tx.Snapshot, entries)
}

// Flush encodes the changes early, so that it can overlap with waiting for the
// log. Nothing may be applied after it.
func (tx *Tx) Flush() {
	if tx.changes != nil {
		return
	}
	tx.changes = kv.Changes{}
	if tx.head != tx.began.head {
		tx.save(tx.db)
		tx.changes = tx.db.Changes()
	}
}

// Seal ends the transaction. The next one sees its changes, and readers do once
// they are published. If it fails, it rolls back.
func (tx *Tx) Seal() (*Sealed, error) {
	if tx.Flush(); tx.db.Err() != nil {
		defer tx.Rollback()
		return nil, fmt.Errorf("writing the views: %w", tx.db.Err())
	}
	tx.db.Seal(tx.changes, tx.head.Position)
	tx.views.noteMisses(tx.db)
	tx.views.sealed++
	sealed := &Sealed{
		views: tx.views, number: tx.views.sealed, reached: tx.progress,
		changes: tx.changes, kept: tx.recent, revokesKey: tx.sawRevocation,
	}
	tx.unpublished, tx.began = append(tx.unpublished, sealed), tx.progress
	tx.end()
	return sealed, nil
}

// Commit seals the transaction and publishes it. If that fails, it drops all that is unpublished.
func (tx *Tx) Commit() error {
	sealed, err := tx.Seal()
	if err != nil {
		return err
	}
	if err = sealed.Publish(); err != nil {
		tx.views.DropSealed()
	}
	return err
}

// Rollback discards the applied events.
func (tx *Tx) Rollback() {
	tx.views.health.note(tx.db.Err())
	tx.progress = tx.began
	tx.db.Rollback()
	tx.end()
}

func (tx *Tx) end() {
	tx.changes, tx.sawRevocation = nil, false
	tx.recent, tx.recentBytes, tx.lastRead = nil, 0, kept{}
	tx.reader.forget()
}
