package commands

import (
	"context"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// No store can take a whole ledger in one transaction. So a restore marks the
// ledger before its first append and unmarks it after its last, and nothing
// serves or reads a ledger that is marked.
const restoreSlot = "restore"

type restoreMark struct {
	// First is the hash of event 1. If an instance got its own event in first,
	// the restore wrote nothing and the mark is void.
	First    journal.Hash `json:"first"`
	Finished bool         `json:"finished"`
}

// ErrHalfRestored marks a ledger whose restore is under way or was interrupted.
var ErrHalfRestored = errors.New("a restore into this ledger has not finished; if it was interrupted, run couponry restore again with the same file, and it will carry on")

// Extent returns the position of a ledger's last event, or [ErrHalfRestored].
func Extent(ctx context.Context, store Store) (int64, error) {
	site, err := surveyRestore(ctx, store)
	if err == nil && site.unfinished {
		err = ErrHalfRestored
	}
	return site.last, err
}

// A restoreSite is a ledger as a restore finds it.
type restoreSite struct {
	last       int64
	slot       Slot
	mark       restoreMark
	unfinished bool
}

func surveyRestore(ctx context.Context, store Store) (site restoreSite, err error) {
	store = timedStore{store}
	// The head before the mark: a restore that wrote any of those events had marked the ledger by then.
	if site.last, err = store.Head(ctx); err != nil {
		return site, err
	}
	if site.slot, err = store.Load(ctx, restoreSlot); err != nil || site.slot.Version == 0 {
		return site, err
	}
	if err := json.Unmarshal(site.slot.Value, &site.mark); err != nil || site.mark.Finished {
		return site, err
	}
	first, err := store.Read(ctx, 0, 1)
	site.unfinished = len(first) == 0 || first[0].Hash == site.mark.First
	return site, err
}

// CheckRestorable refuses a ledger that is neither empty nor half restored.
func CheckRestorable(ctx context.Context, store Store) error {
	site, err := surveyRestore(ctx, store)
	if err != nil {
		return err
	}
	return site.vacant()
}

func (site restoreSite) vacant() error {
	if site.last > 0 && !site.unfinished {
		return fmt.Errorf("the ledger is not empty: it ends at event %d; restore into another --data or --ledger", site.last)
	}
	return nil
}

// A Backup is an export that has been checked, to be read once more from its start.
type Backup struct {
	Log   projections.Source
	Head  journal.Head
	Slots []Slot
}

// Restore writes a backup into an empty ledger, or finishes doing so.
func Restore(ctx context.Context, store Store, backup Backup) error {
	site, err := surveyRestore(ctx, store)
	if err != nil {
		return err
	}
	if err := site.vacant(); err != nil {
		return err
	}
	r := restorer{store: timedStore{store}, restoreSite: site}
	if err := r.copyLog(ctx, backup); err != nil {
		return r.explain(ctx, err)
	}
	for _, slot := range backup.Slots {
		if err := r.copySlot(ctx, slot); err != nil {
			return r.explain(ctx, fmt.Errorf("writing the slot %q: %w", slot.Name, err))
		}
	}
	r.mark.Finished = true
	return r.explain(ctx, r.saveMark(ctx))
}

type restorer struct {
	store Store
	restoreSite
}

var errOtherBackup = errors.New("the ledger holds an unfinished restore of another file; finish that one, or restore into another --data or --ledger")

func (r *restorer) copyLog(ctx context.Context, backup Backup) error {
	if backup.Head.Position < r.last {
		return errOtherBackup
	}
	var (
		head    journal.Head
		pending []journal.Record
		size    int
	)
	for command, err := range projections.Commands(ctx, backup.Log, head) {
		if err == nil {
			err = r.claim(ctx, command)
		}
		if err != nil {
			return err
		}
		if head = command[len(command)-1].Record.Head(); head.Position <= r.last {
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

// claim marks the ledger at the first command. Where an earlier attempt has
// written, it makes sure that the same events were written.
func (r *restorer) claim(ctx context.Context, command []journal.Entry) error {
	first := command[0].Record
	switch {
	case first.Position == 1 && !r.unfinished:
		r.mark = restoreMark{First: first.Hash}
		return r.saveMark(ctx)
	case first.Position == 1 && first.Hash != r.mark.First:
		return errOtherBackup
	case first.Position > r.last || command[len(command)-1].Position < r.last:
		return nil
	}
	stored, err := r.store.Read(ctx, r.last-1, 1)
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

func (r *restorer) copySlot(ctx context.Context, slot Slot) error {
	if transient(slot.Name) {
		return nil
	}
	old, err := r.store.Load(ctx, slot.Name)
	if slot.Version = old.Version; err == nil {
		_, err = r.store.Swap(ctx, slot)
	}
	return err
}

func (r *restorer) saveMark(ctx context.Context) (err error) {
	if r.slot.Value, err = json.Marshal(r.mark); err == nil {
		r.slot.Version, err = r.store.Swap(ctx, r.slot)
	}
	return err
}

// explain adds to a failure what the operator can do about it.
func (r *restorer) explain(ctx context.Context, err error) error {
	switch {
	case err == nil || errors.Is(err, errOtherBackup):
		return err
	case errors.Is(err, ErrConflict):
		return fmt.Errorf("%w; stop every instance and every other restore on this ledger, and try again", err)
	case ctx.Err() != nil:
		err = errors.New("interrupted")
	}
	return fmt.Errorf("%w; the ledger will not be served half restored, and the same command will carry on from here", err)
}
