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

var (
	errUnsettled   = errors.New("the outcome of an append is unknown")
	errUnpublished = errors.New("a batch is in the log and not in the views")
)

// appendBatches is the appender. It commits one batch at a time, in the order of deciding.
func (e *Engine) appendBatches(ctx context.Context) {
	for b := range e.toAppend {
		e.appended <- e.commit(ctx, b)
	}
}

// commit makes a batch durable, shows it to readers and answers its jobs. After errUnpublished,
// the jobs have been answered. After any other error, none has.
func (e *Engine) commit(ctx context.Context, b *batch) error {
	b.beginAppend()
	if len(b.records) == 0 {
		err := e.confirmHead(ctx, b.head)
		if err == nil {
			finish(b.jobs[:b.decided])
		}
		return err
	}
	if err := e.append(ctx, b.records); err != nil {
		return err
	}
	// The log has the events, so the answers stand even if the views fail.
	defer finish(b.jobs[:b.decided])
	e.onAppend(b.decided)
	if err := b.sealed.Publish(); err != nil {
		e.logger.ErrorContext(ctx, "the views have fallen behind the log", "error", err)
		e.ready.Store(false)
		e.mayBeBehind.Store(true)
		return errUnpublished
	}
	return nil
}

// confirmHead checks that the log has not grown since a batch was decided. A batch of only
// refusals and repeats needs this check, because it has no append that would find a conflict.
func (e *Engine) confirmHead(ctx context.Context, decidedAt int64) error {
	head, err := e.store.Head(ctx)
	if err == nil && head != decidedAt {
		return storage.ErrConflict
	}
	return err
}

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
