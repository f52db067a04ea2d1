// Package storage states what a store must do, and holds the checks on a store
// that the engine, the relays and the backups share. Package commands exports
// its types under the same names.
package storage

import (
	"context"
	"errors"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

var (
	// ErrConflict says that a conditional write found the store elsewhere than
	// expected, and wrote nothing.
	ErrConflict = errors.New("another writer came first")
	// ErrTooLarge says that an append was over [journal.MaxAppendBytes] or the limit of a [CorrectionLimiter], and wrote nothing.
	ErrTooLarge = errors.New("the append is too large")
)

// A Log is one ledger's ordered stream of events. It is safe for concurrent
// use, and each call returns promptly once its context is done.
//
// Read and Head return only what is as durable as an acknowledged append, since
// answers are built on them. A store that can show a record before it is
// replicated waits for that, or fails, unless it was opened for reading only.
type Log interface {
	projections.Source

	// Append stores all of the records durably or none, provided that the log
	// ends just before the first. It returns ErrConflict if the log ends
	// elsewhere, and ErrTooLarge. After a conflict, Read finds the records that
	// came first. After any other error the outcome is unknown, and the records
	// may even land later. Sending the same records again never stores them twice.
	Append(ctx context.Context, records []journal.Record) error

	// Head returns the position of the last record, or 0. Like Read, it reflects
	// every append that was acknowledged before the call.
	Head(ctx context.Context) (int64, error)

	// Wait returns a position above after, once the log has reached one. It
	// fails if it loses the store, and may then be called again. The position
	// is only a reason to read: its record may not be replicated yet.
	Wait(ctx context.Context, after int64) (int64, error)
}

// CheckAppend returns the error that every [Log] gives for records that it must not try to store.
func CheckAppend(records []journal.Record) error {
	if len(records) == 0 {
		return errors.New("an append needs at least one record")
	}
	size := 0
	for i, record := range records {
		if record.Position != records[0].Position+int64(i) || record.Position < 1 {
			return errors.New("an append needs consecutive positions, from 1")
		}
		size += record.Size()
	}
	if size <= journal.MaxAppendBytes {
		return nil
	}
	if first, err := records[0].ParseHeader(); err != nil || !first.BeginsCorrection() || size > journal.MaxCorrectionBytes {
		return ErrTooLarge
	}
	return nil
}

// A CorrectionLimiter is a [Log] that takes a correction of over [journal.MaxAppendBytes], as an append of its own.
// The service sends no such append to any other log.
type CorrectionLimiter interface {
	// MaxCorrectionBytes bounds the sum of [journal.Record.Size] over that append.
	MaxCorrectionBytes() int
}

// A Slot is a small named value that is kept beside a ledger's log, such as a
// relay's cursor or its lease.
type Slot struct {
	Name    string
	Value   []byte // a JSON object of up to 256 KiB
	Version int64  // 0 until the first swap; it grows with each
	// Erase asks Swap to wipe the slot's earlier values from the store's files. A store that
	// does not own its files ignores it, and leaves that to its server's housekeeping.
	Erase bool
}

// PersonSlots starts the names of the slots that hold the people who use single sign-on.
const PersonSlots = "person/"

// Slots is a compare-and-swap store. It is safe for concurrent use.
type Slots interface {
	// Load returns a slot's latest value, or version 0 if it never had one.
	Load(ctx context.Context, name string) (Slot, error)

	// Swap stores slot.Value if the slot is still at slot.Version, and returns
	// the new version. It returns ErrConflict if the slot has moved on. After any
	// other error the outcome is unknown.
	Swap(ctx context.Context, slot Slot) (int64, error)

	// Names lists, sorted, the slots that have a value.
	Names(ctx context.Context) ([]string, error)
}

// A Store is where one ledger lives.
type Store interface {
	Log
	Slots
	Close() error
}
