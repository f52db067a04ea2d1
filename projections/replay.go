package projections

import (
	"context"
	"errors"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/domain/journal"
)

// replayBytes is how much of the log a replay applies in one transaction.
const replayBytes = 2 << 20

// CatchUp applies what the log holds beyond the views. It rebuilds views that
// are [Views.Damaged]; if it is interrupted, the next call carries on.
func (v *Views) CatchUp(ctx context.Context, source Source) error {
	if v.Damaged() {
		return v.rebuild(ctx, source)
	}
	return v.Replay(Commands(ctx, source, v.Head()))
}

// Replaying is the state that [Views.Replay] has reached, committed or not. It
// is for the iterator of the commands being replayed.
func (v *Views) Replaying() *Tx { return v.writer }

// Replay applies commands that follow the views' head. After an error, the
// commands before it stay applied.
func (v *Views) Replay(commands iter.Seq2[[]journal.Entry, error]) (err error) {
	// One transaction is published while the next is folded.
	var publishing errgroup.Group
	defer func() {
		_ = publishing.Wait() // its error has been returned, unless this is a panic
		v.DropSealed()
	}()
	tx, size := v.Begin(), 0
	for entries, readErr := range commands {
		if err = readErr; err != nil {
			break
		}
		tx.Apply(entries)
		for i := range entries {
			size += entries[i].Record.Size()
		}
		if size < replayBytes {
			continue
		}
		sealed, err := tx.Seal()
		if err = errors.Join(err, publishing.Wait()); err != nil {
			return err
		}
		publishing.Go(sealed.Publish)
		tx, size = v.Begin(), 0
	}
	if failure := publishing.Wait(); failure != nil {
		tx.Rollback()
		return errors.Join(err, failure)
	}
	return errors.Join(err, tx.Commit())
}
