package commands

import (
	"context"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
)

// An adapter implements these interfaces to store a ledger. Each method's contract is documented on
// the type that the alias names.
type (
	// A Store is where one ledger lives: its [Log] and its [Slots].
	Store = storage.Store
	// A Log is one ledger's ordered stream of events.
	Log = storage.Log
	// A CorrectionLimiter is a log that takes large credit notes, voids and replacements.
	CorrectionLimiter = storage.CorrectionLimiter
	// Slots is a compare-and-swap store.
	Slots = storage.Slots
	// A Slot is a small named value that is kept beside a log, such as a relay's cursor.
	Slot = storage.Slot
	// A TurnChannel carries turn requests between the instances that share a store.
	TurnChannel = storage.TurnChannel
	// A TurnRequest asks for a turn at writing, or gives one up.
	TurnRequest = storage.TurnRequest
)

// Intercom is another name for [TurnChannel].
//
// Deprecated: Use [TurnChannel].
type Intercom = TurnChannel

// Claim is another name for [TurnRequest].
//
// Deprecated: Use [TurnRequest].
type Claim = TurnRequest

var (
	// ErrConflict says that a conditional write lost to another writer, and wrote nothing.
	ErrConflict = storage.ErrConflict
	// ErrTooLarge says that an append was over [journal.MaxAppendBytes] or the limit of a [CorrectionLimiter], and wrote nothing.
	ErrTooLarge = storage.ErrTooLarge
	// ErrOtherLog marks a log that lacks an event which it held before.
	ErrOtherLog = storage.ErrOtherLog
	// ErrHalfRestored marks a ledger whose restore is under way or was interrupted.
	ErrHalfRestored = storage.ErrHalfRestored
)

// CheckAppend returns the error that every [Log] gives for records that it must not try to store.
func CheckAppend(records []journal.Record) error { return storage.CheckAppend(records) }

// Extent returns the position of a ledger's last event, or [ErrHalfRestored].
func Extent(ctx context.Context, store Store) (int64, error) { return storage.Extent(ctx, store) }

// CheckHolds returns [ErrOtherLog] unless a ledger still holds each of the heads.
func CheckHolds(ctx context.Context, store Store, heads []journal.Head) error {
	return storage.CheckHolds(ctx, store, heads)
}
