package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// maxFailures is how often a batch tries a store that fails, before it gives up.
const maxFailures = 3

// A batch is the commands that share one transaction and one append.
type batch struct {
	tx      *projections.Tx
	decided int // how many of the jobs it holds
	records []journal.Record
	size    int
}

// commitWithRetries commits as many of the jobs as fit in one append, and returns how many that is.
func (e *Engine) commitWithRetries(ctx context.Context, jobs []*Job) (int, error) {
	began := time.Now()
	for attempt, failures := 0, 0; ; attempt++ {
		decided, err := e.commit(ctx, jobs)
		if err == nil {
			return decided, nil
		}
		e.mayBeBehind.Store(true)
		if !errors.Is(err, storage.ErrConflict) {
			failures++
		}
		// Deciding again after an unsettled append could record a command twice.
		if errors.Is(err, errUnsettled) || storage.IsDamage(err) || failures == maxFailures || time.Since(began) > retryFor {
			return 0, err
		}
		if !errors.Is(err, storage.ErrConflict) || !e.awaitTurn(ctx) {
			backoff.Wait(ctx, attempt)
		}
	}
}

func (e *Engine) commit(ctx context.Context, jobs []*Job) (int, error) {
	if err := e.refresh(ctx); err != nil {
		return 0, err
	}
	b := e.decide(ctx, jobs)
	switch err := b.tx.Err(); {
	case err != nil:
		b.tx.Rollback()
		return 0, err
	case len(b.records) == 0:
		b.tx.Rollback()
		return b.decided, e.confirmHead(ctx)
	}

	appended := make(chan error, 1)
	go func() { appended <- e.append(ctx, b.records) }()
	b.tx.Flush()
	if err := <-appended; err != nil {
		b.tx.Rollback()
		return 0, err
	}
	if err := b.tx.Commit(); err != nil {
		// The log has the events, so the answers stand. The views must catch up first.
		e.logger.ErrorContext(ctx, "the views have fallen behind the log", "error", err)
		e.ready.Store(false)
		e.mayBeBehind.Store(true)
	}
	e.onAppend(b.decided)
	return b.decided, nil
}

// decide opens a transaction and runs jobs on it in order, each seeing the
// events of those before it, until the append is full.
func (e *Engine) decide(ctx context.Context, jobs []*Job) *batch {
	b := &batch{tx: e.views.Begin()}
	for _, j := range jobs {
		if !j.panicked {
			fits := e.add(ctx, b, j)
			if j.panicked {
				// It may have left the transaction half-changed, so start again without it.
				b.tx.Rollback()
				return e.decide(ctx, jobs)
			}
			if !fits {
				break
			}
		}
		b.decided++
	}
	return b
}

func (e *Engine) add(ctx context.Context, b *batch, j *Job) (fits bool) {
	defer func() {
		if recovered := recover(); recovered != nil {
			j.err, j.panicked = fmt.Errorf("the command panicked: %v", recovered), true
			e.logger.ErrorContext(ctx, "a command panicked", "request_id", j.RequestID, "error", j.err, "stack", string(debug.Stack()))
		}
	}()
	env := e.Env(b.tx.Snapshot, j.Actor)
	entries, resource, err := j.plan(b.tx.Snapshot, env)
	size := 0
	for i := range entries {
		size += entries[i].Record.Size()
	}
	if err == nil && size > journal.MaxAppendBytes {
		err = domain.Refuse(domain.TooLarge, "this command would record %d KiB of events, and the limit is %d KiB; send fewer or shorter lines, or fewer discounts",
			size>>10, journal.MaxAppendBytes>>10)
	}
	if j.err = err; err != nil {
		return true
	}
	if b.size+size > journal.MaxAppendBytes {
		return false
	}

	b.tx.Apply(entries)
	b.size += size
	for i := range entries {
		b.records = append(b.records, entries[i].Record)
	}
	j.outcome.Position = b.tx.Head().Position
	j.Answer(b.tx.Snapshot, env.Now, resource)
	return true
}

// confirmHead checks that the views are current, for a batch that has only
// refusals and repeats. For any other batch, its append checks that.
func (e *Engine) confirmHead(ctx context.Context) error {
	head, err := e.store.Head(ctx)
	if err == nil && head != e.views.Head().Position {
		return storage.ErrConflict
	}
	return err
}
