package storage

import (
	"context"
	"errors"
	"fmt"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// ErrMissing is the cause of a [journal.Fault] for an event that a store should hold and does not.
var ErrMissing = errors.New("it is missing")

// IsDamage reports whether an error means that the log is damaged, and not that
// the store is unreachable. A command with events missing at its end is not
// damage, because the read may have run while that command was being appended.
func IsDamage(err error) bool {
	_, damaged := errors.AsType[*journal.Fault](err)
	return damaged && !errors.Is(err, projections.ErrCutShort)
}

// ErrOtherLog marks a log that lacks an event which it held before.
var ErrOtherLog = errors.New("the log is not the one that was last seen")

// CheckHolds returns [ErrOtherLog] unless a ledger still holds each of the heads.
// It compares their hashes and reads no other event.
func CheckHolds(ctx context.Context, store Store, heads []journal.Head) error {
	for _, head := range heads {
		if head.Position == 0 {
			continue
		}
		last, err := Extent(ctx, store)
		if err != nil {
			return err
		}
		records, err := timedStore{store}.Read(ctx, head.Position-1, 1)
		if err != nil {
			return err
		}
		switch {
		case len(records) > 0 && records[0].Head() == head:
		case last == 0:
			return fmt.Errorf("%w: it is empty, and it had reached event %d", ErrOtherLog, head.Position)
		case last < head.Position:
			return fmt.Errorf("%w: it ends at event %d, and it had reached event %d", ErrOtherLog, last, head.Position)
		default:
			return fmt.Errorf("%w: its event %d is another, so it has been rewritten or is another ledger", ErrOtherLog, head.Position)
		}
	}
	return nil
}
