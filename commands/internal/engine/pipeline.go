package engine

import (
	"context"
	"errors"
	"runtime"
	"slices"
)

// pipeline commits one batch after another. While the appender stores one, the
// writer decides the next on top of it, so two batches at most are under way.
// The second is handed over only once the first is durable. That is why no
// answer, not even a refusal, can rest on an event that is later lost.
//
// It returns when it has no more jobs, or cannot go on without catching up or
// waiting for a turn. It then leaves nothing in the views that is not in the
// log, and returns the jobs that are unanswered: at least one, after an error.
func (e *Engine) pipeline(ctx context.Context, stop <-chan struct{}, jobs []*Job) (unanswered []*Job, _ error) {
	if err := e.refresh(ctx); err != nil {
		return jobs, err
	}
	defer e.views.DropSealed()
	defer e.nextBatch.Store(0)
	for next := e.begin(ctx, jobs); ; {
		e.gather(ctx, stop, next)
		current := next
		if err := e.seal(ctx, current); err != nil {
			return current.jobs, err
		}
		e.nextBatch.Store(0)
		e.toAppend <- current
		e.views.Tidy()

		next = e.begin(ctx, slices.Clone(current.jobs[current.decided:]))
		err := e.decideAhead(ctx, stop, current, next)
		if err == nil && len(next.jobs) > 0 && e.mayContinue(current) {
			continue
		}
		next.tx.Rollback()
		if err == nil || errors.Is(err, errUnpublished) {
			return next.jobs, nil
		}
		return slices.Concat(current.jobs[:current.decided], next.jobs), err
	}
}

// If one batch took every waiting caller, the processors would have nothing to do while it is synced.
const (
	// enoughJobs make a batch worth its append, unless even more are waiting.
	enoughJobs = 20
	// jobsPerStep are decided before the writer looks again whether to hand the batch over.
	jobsPerStep = 8
)

// gather lets the requests that are ready to run reach the queue, and adds them
// to a batch. Much of an append's cost is the same for any size, so on a busy
// processor that saves time. It sets no timer: when nothing else is running, it returns at once.
func (e *Engine) gather(ctx context.Context, stop <-chan struct{}, b *batch) {
	for len(b.jobs) < max(enoughJobs, len(e.queue)) && b.hasRoom() && !isClosed(stop) && e.turns.idle() {
		runtime.Gosched()
		if len(e.queue) == 0 {
			return
		}
		b.jobs = e.takeStep(b.jobs)
		e.decide(ctx, b)
	}
}

func (e *Engine) takeStep(jobs []*Job) []*Job {
	return e.take(jobs, min(len(jobs)+jobsPerStep, MaxBatch))
}

// decideAhead adds arriving jobs to the next batch until the appender is done
// with the current one, and returns the appender's result.
func (e *Engine) decideAhead(ctx context.Context, stop <-chan struct{}, current, next *batch) error {
	for {
		e.nextBatch.Store(int64(len(next.jobs)))
		var queue <-chan *Job
		if len(e.appended) == 0 && next.hasRoom() && !isClosed(stop) && e.mayContinue(current) {
			queue = e.queue
		}
		select {
		case err := <-e.appended:
			return err
		case j := <-queue:
			next.jobs = e.takeStep(append(next.jobs, j))
			e.decide(ctx, next)
		case request := <-e.turns.requests:
			e.turns.hear(request)
		}
	}
}

// mayContinue reports whether another batch can follow one directly. It cannot
// if the views need repair, if the log may hold other events, or while instances take turns.
func (e *Engine) mayContinue(after *batch) bool {
	return !e.views.Damaged() && !e.mayBeBehind.Load() && e.logPosition.Load() <= after.head && e.turns.idle()
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
