// Package backup copies a ledger out of a store and into another. It works on
// the store alone, and needs no running service.
package backup

import (
	"context"
	"fmt"
	"strings"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// An Archive receives an export: every record in order, and then the slots.
type Archive interface {
	WriteRecord(journal.Record) error
	WriteSlot(storage.Slot) error
}

// Export copies a ledger as it stands, and returns the head of the copy. It
// checks the chain but decodes no data, so it can back up what a newer release wrote.
func Export(ctx context.Context, store storage.Store, to Archive) (head journal.Head, _ error) {
	// Slots first, so that no cursor is ahead of the events that come with it.
	slots, err := lastingSlots(ctx, store)
	if err != nil {
		return head, fmt.Errorf("reading the relays' cursors: %w", err)
	}
	last, err := storage.Extent(ctx, store)
	if err != nil {
		return head, err
	}
	var newest journal.Record
	for head.Position < last {
		const page = 1000
		records, err := store.Read(ctx, head.Position, int(min(page, last-head.Position)))
		if err == nil && len(records) == 0 {
			err = &journal.Fault{Position: head.Position + 1, Err: storage.ErrMissing}
		}
		if err != nil {
			return head, err
		}
		for _, record := range records {
			if err := record.Follows(head); err != nil {
				return head, err
			}
			if err := to.WriteRecord(record); err != nil {
				return head, err
			}
			head, newest = record.Head(), record
		}
	}
	if header, _ := newest.ParseHeader(); last > 0 && !header.End {
		return head, &journal.Fault{Position: last, Err: projections.ErrCutShort}
	}
	for _, slot := range slots {
		if err := to.WriteSlot(slot); err != nil {
			return head, err
		}
	}
	return head, nil
}

// transient reports whether a slot only matters to running instances, so that a backup leaves it out.
func transient(name string) bool {
	return strings.HasPrefix(name, "lease/") || strings.HasPrefix(name, "turn") || name == storage.RestoreSlot || name == storage.CreatedSlot
}

func lastingSlots(ctx context.Context, store storage.Slots) (slots []storage.Slot, _ error) {
	names, err := store.Names(ctx)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if transient(name) {
			continue
		}
		slot, err := store.Load(ctx, name)
		if err != nil {
			return nil, err
		}
		slots = append(slots, slot)
	}
	return slots, nil
}
