package relay

import (
	"context"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/storage"
)

// maxSlotBytes is the size of the largest value that every store keeps in a [storage.Slot].
const maxSlotBytes = 256 << 10

func cursorSlot(destination string) string { return "cursor/" + destination }

// ResetCursors puts every cursor that a store has at a position, and forgets its failed events. No relay may be running.
func ResetCursors(ctx context.Context, slots storage.Slots, position int64) error {
	names, err := slots.Names(ctx)
	if err != nil {
		return err
	}
	for _, name := range names {
		if destination, isCursor := strings.CutPrefix(name, cursorSlot("")); isCursor {
			slot, err := slots.Load(ctx, name)
			if err == nil {
				_, err = saveProgress(ctx, slots, destination, &progress{Cursor: position, Redelivered: position}, slot.Version)
			}
			if err != nil {
				return fmt.Errorf("resetting the cursor of %s: %w", destination, err)
			}
		}
	}
	return nil
}

// loadProgress returns a destination's progress and the version of its slot.
// A destination that has no slot yet begins after the position start.
func loadProgress(ctx context.Context, slots storage.Slots, destination string, start int64) (progress, int64, error) {
	slot, err := slots.Load(ctx, cursorSlot(destination))
	if err != nil || slot.Version == 0 {
		return progress{Cursor: start, Redelivered: start}, 0, err
	}
	var p progress
	if err := json.Unmarshal(slot.Value, &p); err != nil {
		return p, 0, fmt.Errorf("reading the slot %s: %w", slot.Name, err)
	}
	return p, slot.Version, nil
}

// saveProgress stores a destination's progress if its slot is still at the given version, and returns the new version.
func saveProgress(ctx context.Context, slots storage.Slots, destination string, p *progress, version int64) (int64, error) {
	value, err := p.encode()
	if err != nil {
		return 0, err
	}
	return slots.Swap(ctx, storage.Slot{Name: cursorSlot(destination), Value: value, Version: version})
}

// encode returns the value of the slot. If the value is too large, it forgets the oldest events of the backlog.
func (p *progress) encode() ([]byte, error) {
	for {
		value, err := json.Marshal(p)
		if err != nil || len(value) <= maxSlotBytes || p.Backlog.IsZero() {
			return value, err
		}
		p.forgetOldest(1 + len(p.Backlog.Positions)/8)
	}
}
