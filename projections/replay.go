package projections

import (
	"context"
	"errors"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/domain/journal"
)

// leastReplayBytes is about how much memory a replay's transaction may always take.
const leastReplayBytes = 10 << 20

// isFull reports whether a replay should seal the transaction. A row is written once for each
// transaction that changes it, so large transactions spare the store much work. A replay borrows
// the memory that the cache of rows is not using. Two transactions share that memory, because
// one is published while the next is folded.
func (tx *Tx) isFull() bool {
	return int64(tx.db.Held()) >= leastReplayBytes+tx.remembered.Spare()/2
}

// CatchUp is [Views.Follow], and then rebuilds the views that another version of their folds stored.
func (v *Views) CatchUp(ctx context.Context, source Source) error {
	if err := v.Follow(ctx, source); err != nil {
		return err
	}
	return v.FinishRebuild(ctx, source)
}

// Follow applies what the log holds beyond the views. It fills views that are
// [Views.Damaged] again from the start. If it is interrupted, the next call carries on.
func (v *Views) Follow(ctx context.Context, source Source) error {
	if v.Damaged() {
		return v.repair(ctx, source)
	}
	return v.Replay(Commands(ctx, source, v.Head()))
}

// Replaying is the state that [Views.Replay] has reached, committed or not. It
// is for the iterator of the commands being replayed.
func (v *Views) Replaying() *Tx { return v.writer }

// Replay applies commands that follow the views' head. After an error, the
// commands before it stay applied.
func (v *Views) Replay(commands iter.Seq2[[]journal.Entry, error]) error {
	return v.replay(commands, (*Tx).isFull)
}

func (v *Views) replay(commands iter.Seq2[[]journal.Entry, error], isFull func(*Tx) bool) (err error) {
	// One transaction is published while the next is folded.
	var publishing errgroup.Group
	defer func() {
		_ = publishing.Wait() // its error has been returned, unless this is a panic
		v.DropSealed()
	}()
	tx := v.Begin()
	for entries, readErr := range commands {
		if err = readErr; err != nil {
			break
		}
		tx.Apply(entries)
		tx.boundRecentEvents()
		if !isFull(tx) && tx.db.Err() == nil {
			continue
		}
		sealed, err := tx.Seal()
		if err = errors.Join(err, publishing.Wait()); err != nil {
			return err
		}
		publishing.Go(sealed.Publish)
		tx = v.Begin()
	}
	if failure := publishing.Wait(); failure != nil {
		tx.Rollback()
		return errors.Join(err, failure)
	}
	return errors.Join(err, tx.Commit())
}
