package storage

import (
	"context"
	"errors"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/domain/journal"
)

// RestoreSlot names the slot that holds a [RestoreMark].
const RestoreSlot = "restore"

// A RestoreMark says that a restore has begun. No store can take a whole ledger
// in one transaction, so a restore writes the mark before its first append and
// finishes it after its last. Until then nothing serves or reads the ledger.
type RestoreMark struct {
	// First is the hash of event 1. If an instance wrote an event 1 of its own
	// first, the restore wrote nothing and the mark is ignored.
	First    journal.Hash `json:"first"`
	Finished bool         `json:"finished"`
	// Sandbox says that the restore makes a sandbox.
	Sandbox bool `json:"sandbox,omitzero"`
}

// ErrHalfRestored marks a ledger whose restore is under way or was interrupted.
var ErrHalfRestored = errors.New("a restore into this ledger has not finished; if it was interrupted, run couponry restore again with the same file, and it will carry on")

// Extent returns the position of a ledger's last event, or [ErrHalfRestored].
func Extent(ctx context.Context, store Store) (int64, error) {
	state, err := ReadRestoreState(ctx, store)
	if err == nil && state.Unfinished {
		err = ErrHalfRestored
	}
	return state.Last, err
}

// A RestoreState is how far a restore into a ledger has got.
type RestoreState struct {
	Last       int64 // the position of the ledger's last event
	Slot       Slot  // holds Mark
	Mark       RestoreMark
	Unfinished bool
}

// ReadRestoreState reads the head and the mark of a ledger.
func ReadRestoreState(ctx context.Context, store Store) (state RestoreState, err error) {
	store = Timed(store)
	// The head is read first: a restore that wrote any event up to it had already written its mark.
	if state.Last, err = store.Head(ctx); err != nil {
		return state, err
	}
	if state.Slot, err = store.Load(ctx, RestoreSlot); err != nil || state.Slot.Version == 0 {
		return state, err
	}
	if err := json.Unmarshal(state.Slot.Value, &state.Mark); err != nil || state.Mark.Finished {
		return state, err
	}
	first, err := store.Read(ctx, 0, 1)
	state.Unfinished = len(first) == 0 || first[0].Hash == state.Mark.First
	return state, err
}
