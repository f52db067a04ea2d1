package commands

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/couponry/couponry/domain/journal"
)

const (
	// patience is how long a batch keeps starting new attempts.
	patience = 5 * time.Second
	// maxResends bounds the attempts to settle an append whose outcome is unknown.
	maxResends = 6
)

var errUnsettled = errors.New("the outcome of an append is unknown")

// append returns nil if the records are in the log, ErrConflict if they never
// will be, and errUnsettled if that cannot be told. It gives up at once on a damaged log.
func (w *writer) append(ctx context.Context, records []journal.Record) error {
	began := time.Now()
	for attempt := 0; ; attempt++ {
		err := w.store.Append(ctx, records)
		if errors.Is(err, ErrConflict) {
			// The winner may be ourselves: an earlier send whose reply was lost.
			err = w.whoWon(ctx, records[0])
		}
		if err == nil || errors.Is(err, ErrConflict) || isFatal(err) {
			return err
		}
		if attempt == maxResends || time.Since(began) > patience {
			return fmt.Errorf("%w: %w", errUnsettled, err)
		}
		pause(ctx, attempt+3)
	}
}

// whoWon looks at the position that an append asked for. The hash there covers
// a random event id, and an append lands whole, so one record tells all.
func (w *writer) whoWon(ctx context.Context, first journal.Record) error {
	stored, err := w.store.Read(ctx, first.Position-1, 1)
	switch {
	case err != nil:
		return err
	case len(stored) == 0:
		return fmt.Errorf("the store refused position %d but holds nothing there", first.Position)
	case stored[0].Hash != first.Hash:
		return ErrConflict
	}
	return nil
}

// pause waits a random while that grows with each attempt, so that racing instances fall out of step.
func pause(ctx context.Context, attempt int) {
	sleep(ctx, rand.N(time.Millisecond<<min(attempt, 7)))
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
