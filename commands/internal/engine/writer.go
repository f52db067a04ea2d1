package engine

import (
	"context"
	"errors"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
)

const (
	// maxFailures is how often a batch tries a store that fails, before it gives up.
	maxFailures = 3
	// retryInterval is how often an idle writer looks for a store that it has lost, or applies a busy log.
	retryInterval = 250 * time.Millisecond
)

// Submit queues a job, or refuses as Unavailable. The bulk jobs of one request
// are decided in the order in which they are submitted.
func (e *Engine) Submit(ctx context.Context, j *Job) error {
	j.ctx, j.done = ctx, make(chan struct{})
	j.startTimeline()
	if err := e.Ready(); err != nil {
		return err
	}
	return e.queue.push(j)
}

func errStopping() error { return unavailable("this instance is stopping") }

func (e *Engine) write(ctx context.Context) error {
	err := e.start(ctx)
	if err == nil {
		err = e.serve(ctx)
	}

	e.queue.close()
	for err == nil && e.queue.length() > 0 {
		<-e.queue.arrived
		err = e.process(ctx)
	}
	e.fetchers.Wait()
	fail(e.queue.drain(), errStopping())
	e.ready.Store(false)
	return err
}

func (e *Engine) serve(ctx context.Context) error {
	retry := time.NewTicker(retryInterval)
	defer retry.Stop()
	for {
		var err error
		select {
		case <-e.queue.arrived:
			err = e.process(ctx)
		case <-e.wakeUp:
			if !e.mayRest() {
				err = e.keepUp(ctx)
			}
		case request := <-e.rivals.requests:
			e.rivals.hear(request)
		case <-retry.C:
			if !e.mayRest() || e.rest.read.Load() {
				err = e.keepUp(ctx)
			}
		case <-ctx.Done():
			return nil
		}
		if storage.IsDamage(err) {
			return err
		}
		if broken := e.views.Broken(); broken != nil {
			return broken
		}
		if errors.Is(err, context.DeadlineExceeded) {
			// The store does not answer, so the queued jobs would only time out as well.
			fail(e.queue.drain(), unavailable("the ledger's store does not answer"))
		}
	}
}

// process takes the next job from the queue and answers it, even if the context is done. It also
// answers the jobs that it takes meanwhile. It returns an error only for a damaged log.
func (e *Engine) process(ctx context.Context) error {
	first := e.queue.pop()
	if first == nil {
		return nil
	}
	stop, ctx := ctx.Done(), context.WithoutCancel(ctx)
	e.rest.end()
	defer e.rivals.withdraw(ctx)
	for jobs := []*Job{first}; len(jobs) > 0; {
		if e.rivals.waiting() {
			e.giveWay(ctx)
		}
		var err error
		if jobs, err = e.commitWithRetries(ctx, stop, jobs); err != nil {
			e.logger.ErrorContext(ctx, "cannot write to the ledger", "error", err)
			// The queued jobs have waited just as long, and would fail in the same way.
			fail(append(jobs, e.queue.drain()...), unavailable("the ledger cannot be written to, and this request may or may not have been recorded"))
			if storage.IsDamage(err) {
				return err
			}
			return nil
		}
	}
	return nil
}

// commitWithRetries runs the pipeline until it ends without an error or the
// writer gives up. It returns the jobs that have not been answered.
func (e *Engine) commitWithRetries(ctx context.Context, stop <-chan struct{}, jobs []*Job) ([]*Job, error) {
	began := time.Now()
	for attempt, failures := 0, 0; ; attempt++ {
		left, err := e.pipeline(ctx, stop, jobs)
		if err == nil {
			return left, nil
		}
		if left[0] != jobs[0] { // that job has left the batch, so this is a new failure
			began, attempt, failures = time.Now(), 0, 0
		}
		jobs = left
		e.mayBeBehind.Store(true)
		conflict := errors.Is(err, storage.ErrConflict)
		if !conflict {
			failures++
		}
		// Deciding again after an unsettled append could record a command twice.
		if errors.Is(err, errUnsettled) || storage.IsDamage(err) || failures == maxFailures || time.Since(began) > retryFor {
			return jobs, err
		}
		if !conflict || !e.giveWay(ctx) {
			backoff.Wait(ctx, attempt)
		}
	}
}
