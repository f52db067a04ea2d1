package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/retry"
)

const (
	// retryFor is how long a batch keeps starting new attempts.
	retryFor = 5 * time.Second
	// maxResends bounds the attempts to settle an append whose outcome is unknown.
	maxResends = 6
)

// backoff is fully random, so that instances that raced do not try again together.
var backoff = retry.Backoff{First: time.Millisecond, Max: 128 * time.Millisecond, Jitter: 1}

var errUnsettled = errors.New("the outcome of an append is unknown")

// append returns nil if the records are in the log, ErrConflict if they never
// will be, and errUnsettled if that cannot be told. It gives up at once on a damaged log.
func (e *Engine) append(ctx context.Context, records []journal.Record) error {
	began := time.Now()
	for attempt := 0; ; attempt++ {
		err := e.store.Append(ctx, records)
		if errors.Is(err, storage.ErrConflict) {
			// The conflict may be with an earlier send of these records, whose reply was lost.
			err = e.checkStored(ctx, records[0])
		}
		if err == nil || errors.Is(err, storage.ErrConflict) || storage.IsDamage(err) {
			return err
		}
		if attempt == maxResends || time.Since(began) > retryFor {
			return fmt.Errorf("%w: %w", errUnsettled, err)
		}
		backoff.Wait(ctx, attempt+3)
	}
}

// checkStored returns nil if the log holds the first record of an append, and
// ErrConflict if it holds another there. One record is enough, because its hash
// covers a random event id and an append is stored whole.
func (e *Engine) checkStored(ctx context.Context, first journal.Record) error {
	stored, err := e.store.Read(ctx, first.Position-1, 1)
	switch {
	case err != nil:
		return err
	case len(stored) == 0:
		return fmt.Errorf("the store refused position %d but holds nothing there", first.Position)
	case stored[0].Hash != first.Hash:
		return storage.ErrConflict
	}
	return nil
}
