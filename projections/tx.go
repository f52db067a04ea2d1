package projections

import (
	"fmt"

	"github.com/couponry/couponry/domain/journal"
)

// A Tx is the write transaction. As a [domain.State] it sees every event
// applied to it; its lists and reports see only what is committed.
type Tx struct {
	*Snapshot
	views     *Views
	committed progress
	flushed   bool
	spilled   bool
}

// Begin starts the write transaction. It must end in Commit or Rollback.
func (v *Views) Begin() *Tx {
	v.writer.exec("BEGIN IMMEDIATE")
	return v.writer
}

// Err returns the first error of the transaction. Nothing read after it can be trusted.
func (tx *Tx) Err() error { return tx.err }

// Apply folds in the events that follow [Snapshot.Head].
func (tx *Tx) Apply(entries []journal.Entry) {
	for i := range entries {
		tx.fold(&entries[i])
	}
}

// spill bounds the memory of a long transaction, while its hot rows still wait to be written once.
func (tx *Tx) spill() {
	for _, b := range tx.buffers {
		b.spill()
	}
	tx.spilled = true
}

// Flush does the slow part of Commit early, so that it can overlap with waiting
// for the log. Nothing may be applied after it.
func (tx *Tx) Flush() {
	if tx.flushed {
		return
	}
	tx.flushed = true
	for _, b := range tx.buffers {
		b.flush()
	}
	tx.saveProgress()
}

// Commit makes the applied events visible to readers. If it fails, it rolls back.
func (tx *Tx) Commit() error {
	tx.Flush()
	if tx.exec("COMMIT"); tx.err != nil {
		defer tx.Rollback()
		return fmt.Errorf("writing the views: %w", tx.err)
	}
	tx.committed = tx.progress
	tx.views.untidy++
	tx.end(true)
	tx.views.reached.Set(tx.head.Position)
	return nil
}

// Rollback discards the applied events.
func (tx *Tx) Rollback() {
	tx.rollback()
	tx.progress = tx.committed
	if tx.spilled {
		tx.forget() // a row read back since may hold a change that is now undone
	}
	tx.end(false)
}

func (tx *Tx) end(committed bool) {
	if tx.sawRevocation {
		tx.views.keyEpoch.Add(1)
	}
	tx.flushed, tx.spilled, tx.sawRevocation = false, false, false
	for _, b := range tx.buffers {
		b.settle(committed)
	}
}
