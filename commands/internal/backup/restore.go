package backup

import (
	"context"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/relay"
	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// CheckRestorable refuses a ledger that is neither empty nor half restored.
func CheckRestorable(ctx context.Context, store storage.Store) error {
	state, err := storage.ReadRestoreState(ctx, store)
	if err != nil {
		return err
	}
	return checkEmpty(state)
}

func checkEmpty(state storage.RestoreState) error {
	if state.Last > 0 && !state.Unfinished {
		return fmt.Errorf("the ledger is not empty: it ends at event %d; restore into another --data or --ledger", state.Last)
	}
	return nil
}

// A Backup is an export that has been checked. Its log is read again from the start.
type Backup struct {
	Log   projections.Source
	Head  journal.Head
	Slots []storage.Slot
	// AsSandbox makes the restored ledger a sandbox.
	AsSandbox bool
}

// Restored describes a ledger that has been restored.
type Restored struct {
	Head    journal.Head
	Sandbox bool
	// Keys and Webhooks count those that were live at the end of the backup. AsSandbox has revoked and paused them.
	Keys, Webhooks int
}

// Restore writes a backup into an empty ledger, or finishes doing so.
func Restore(ctx context.Context, store storage.Store, backup Backup) (done Restored, _ error) {
	state, err := storage.ReadRestoreState(ctx, store)
	if err != nil {
		return done, err
	}
	if err := checkEmpty(state); err != nil {
		return done, err
	}
	if state.Unfinished && state.Mark.Sandbox != backup.AsSandbox {
		return done, errors.New("the ledger holds an unfinished restore that differs in --sandbox; finish it with the same flags, or restore into another --data or --ledger")
	}
	r := restorer{store: storage.Timed(store), RestoreState: state, live: newLiveAccess()}
	r.Mark.Sandbox = backup.AsSandbox
	if err := r.copyLog(ctx, backup); err != nil {
		return done, r.explain(ctx, err)
	}
	done = Restored{Head: backup.Head, Sandbox: backup.AsSandbox || r.end.Sandbox.On(), Keys: len(r.live.keys), Webhooks: len(r.live.webhooks)}
	if backup.AsSandbox {
		if done.Head, err = r.appendSandbox(ctx); err == nil {
			// An instance that once served this ledger while it was empty has left its cursors at the start.
			err = relay.ResetCursors(ctx, r.store, done.Head.Position)
		}
		if err != nil {
			return done, r.explain(ctx, err)
		}
	}
	for _, slot := range backup.Slots {
		if err := r.copySlot(ctx, slot); err != nil {
			return done, r.explain(ctx, fmt.Errorf("writing the slot %q: %w", slot.Name, err))
		}
	}
	r.Mark.Finished = true
	return done, r.explain(ctx, r.saveMark(ctx))
}

type restorer struct {
	store storage.Store
	storage.RestoreState

	// These follow the backup's events.
	end  storage.LogEnd
	live liveAccess
}

var errOtherBackup = errors.New("the ledger holds an unfinished restore of another file; finish that one, or restore into another --data or --ledger")

func (r *restorer) copyLog(ctx context.Context, backup Backup) error {
	if backup.Head.Position < r.Last && !backup.AsSandbox { // appendSandbox checks what a sandbox has beyond the backup
		return errOtherBackup
	}
	var (
		head    journal.Head
		pending []journal.Record
		size    int
	)
	for command, err := range projections.Commands(ctx, backup.Log, head) {
		if err == nil {
			err = r.markOrCompare(ctx, command)
		}
		if err != nil {
			return err
		}
		for i := range command {
			r.end.Pass(&command[i])
			r.live.pass(command[i].Event)
		}
		if head = command[len(command)-1].Record.Head(); head.Position <= r.Last {
			continue
		}
		whole := len(pending) // an append ends with a whole command, as the writer's do
		for _, e := range command {
			pending, size = append(pending, e.Record), size+e.Record.Size()
		}
		if size > journal.MaxAppendBytes && whole > 0 {
			if err := r.append(ctx, pending[:whole]); err != nil {
				return err
			}
			for _, written := range pending[:whole] {
				size -= written.Size()
			}
			pending = pending[whole:]
		}
	}
	if head != backup.Head {
		return errors.New("the file has changed since it was checked")
	}
	return r.append(ctx, pending)
}

// markOrCompare marks the ledger at the first command. If an earlier attempt wrote
// part of the ledger, it checks that those are the backup's own events.
func (r *restorer) markOrCompare(ctx context.Context, command []journal.Entry) error {
	first := command[0].Record
	switch {
	case first.Position == 1 && !r.Unfinished:
		r.Mark = storage.RestoreMark{First: first.Hash, Sandbox: r.Mark.Sandbox}
		return r.saveMark(ctx)
	case first.Position == 1 && first.Hash != r.Mark.First:
		return errOtherBackup
	case first.Position > r.Last || command[len(command)-1].Position < r.Last:
		return nil
	}
	stored, err := r.store.Read(ctx, r.Last-1, 1)
	if err == nil && (len(stored) == 0 || stored[0].Head() != command[len(command)-1].Record.Head()) {
		return errOtherBackup
	}
	return err
}

func (r *restorer) append(ctx context.Context, records []journal.Record) error {
	if len(records) == 0 {
		return nil
	}
	if err := r.store.Append(ctx, records); err != nil {
		return fmt.Errorf("writing event %d: %w", records[0].Position, err)
	}
	return nil
}

func (r *restorer) copySlot(ctx context.Context, slot storage.Slot) error {
	if transient(slot.Name) || r.Mark.Sandbox && !keptInSandbox(slot.Name) {
		return nil
	}
	old, err := r.store.Load(ctx, slot.Name)
	if slot.Version = old.Version; err == nil {
		_, err = r.store.Swap(ctx, slot)
	}
	return err
}

func (r *restorer) saveMark(ctx context.Context) (err error) {
	if r.Slot.Value, err = json.Marshal(r.Mark); err == nil {
		r.Slot.Version, err = r.store.Swap(ctx, r.Slot)
	}
	return err
}

// explain adds to a failure what the operator can do about it.
func (r *restorer) explain(ctx context.Context, err error) error {
	switch {
	case err == nil || errors.Is(err, errOtherBackup):
		return err
	case errors.Is(err, storage.ErrConflict):
		return fmt.Errorf("%w; stop every instance and every other restore on this ledger, and try again", err)
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	}
	return fmt.Errorf("%w; the ledger will not be served half restored, and the same command will carry on from here", err)
}
