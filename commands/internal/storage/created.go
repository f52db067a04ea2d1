package storage

import (
	"context"
	"errors"
)

// CreatedSlot names the slot that tells a ledger with no events from a name that nobody has used.
const CreatedSlot = "created"

// Exists reports whether a ledger has an event, or has been marked by [Create].
func Exists(ctx context.Context, store Store) (bool, error) {
	if last, err := Extent(ctx, store); err != nil || last > 0 {
		return last > 0, err
	}
	mark, err := Timed(store).Load(ctx, CreatedSlot)
	return mark.Version > 0, err
}

// Create makes an empty ledger exist. It records no event, and may be repeated.
func Create(ctx context.Context, store Store) error {
	_, err := Timed(store).Swap(ctx, Slot{Name: CreatedSlot, Value: []byte("{}")})
	if errors.Is(err, ErrConflict) {
		return nil
	}
	return err
}
