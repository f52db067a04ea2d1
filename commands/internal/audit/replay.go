package audit

import (
	"context"
	"fmt"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// Replay brings empty views to a point in a log's past. It goes no further than
// last, since a running service never stops adding to the log.
func Replay(ctx context.Context, log projections.Source, last int64, until journal.Point, into *projections.Views) error {
	if until.Position > last {
		return fmt.Errorf("position %d is past the ledger's last, %d", until.Position, last)
	}
	if until.Moment.IsZero() {
		last = until.Position
	}
	if last == 0 {
		return nil
	}
	state := into.Replaying()
	err := into.Replay(func(yield func([]journal.Entry, error) bool) {
		for command, err := range projections.Commands(ctx, log, into.Head()) {
			if err == nil && !until.Includes(command[0].Header, state.Settings().TimeZone) {
				return
			}
			if !yield(command, err) || state.Head().Position >= last {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	// If the last event was edited and given a new hash, only the next event's hash shows it.
	next, err := log.Read(ctx, into.Head().Position, 1)
	if err != nil || len(next) == 0 {
		return err
	}
	return next[0].Follows(into.Head())
}
