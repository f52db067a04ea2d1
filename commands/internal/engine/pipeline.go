package engine

import (
	"context"
	"errors"
	"runtime"
	"slices"
)

// pipeline commits one batch after another. While the appender stores one batch, the
// writer decides the next on top of it. The next is handed over only once the first is
// durable. So no answer, not even a refusal, rests on an event that is later lost.
//
// It returns when it has no more jobs, or when it must catch up or give way. The
// views then hold nothing that the log lacks. It returns the jobs that it has taken and
// not answered, of which there is at least one after an error.
func (e *Engine) pipeline(ctx context.Context, stop <-chan struct{}, jobs []*Job) (unanswered []*Job, _ error) {
	if err := e.refresh(ctx); err != nil {
		return jobs, err
	}
	defer e.views.DropSealed()
	defer e.nextBatch.Store(0)
	next := e.begin(ctx, slices.Clone(jobs))
	e.fill(ctx, next, e.queue.length())
	for {
		e.gather(ctx, stop, next)
		current := next
		if err := e.seal(ctx, current); len(current.jobs) == 0 {
			return nil, nil // they have all gone back to the queue, to wait for stored events
		} else if err != nil {
			return current.jobs, err
		}
		e.nextBatch.Store(0)
		e.toAppend <- current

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

const (
	// A batch closes once it has enoughJobs and is no shorter than the queue. If it took
	// every waiting caller, the processors would have nothing to do while it is synced.
	enoughJobs = 20
	// jobsPerStep are decided before the writer looks again whether to hand the batch over.
	jobsPerStep = 8
)

// gather lets the requests that are ready to run reach the queue, and adds them to a batch.
// Much of an append's cost is the same for any size, so a larger batch saves time on a busy
// processor. It sets no timer, and returns at once when nothing else is running.
func (e *Engine) gather(ctx context.Context, stop <-chan struct{}, b *batch) {
	for len(b.jobs) < max(enoughJobs, e.queue.length()) && b.hasRoom() && !isClosed(stop) && e.rivals.none() {
		runtime.Gosched()
		if e.fill(ctx, b, jobsPerStep) == 0 {
			return
		}
	}
}

// fill takes up to limit jobs from the queue into a batch, and returns how many it took.
// It decides each job before it takes the next, because the cost of one decides whose turn is next.
func (e *Engine) fill(ctx context.Context, b *batch, limit int) (taken int) {
	for ; taken < limit && b.hasRoom(); taken++ {
		j := e.queue.pop()
		if j == nil {
			break
		}
		b.jobs = append(b.jobs, j)
		e.decide(ctx, b)
	}
	return taken
}

// decideAhead adds arriving jobs to the next batch until the appender is done
// with the current one, and returns the appender's result.
func (e *Engine) decideAhead(ctx context.Context, stop <-chan struct{}, current, next *batch) error {
	for {
		e.nextBatch.Store(int64(len(next.jobs)))
		var arrived <-chan struct{}
		if len(e.appended) == 0 && next.hasRoom() && !isClosed(stop) && e.mayContinue(current) {
			arrived = e.queue.arrived
		}
		select {
		case err := <-e.appended:
			return err
		case <-arrived:
			e.fill(ctx, next, jobsPerStep)
		case request := <-e.rivals.requests:
			e.rivals.hear(request)
		}
	}
}

// mayContinue reports whether another batch can follow one directly. It cannot if the views
// need the writer, if the log may hold other events, or while an instance waits to append.
func (e *Engine) mayContinue(after *batch) bool {
	return !e.views.Damaged() && !e.mustFinishRebuild.Load() && !e.mayBeBehind.Load() && e.logPosition.Load() <= after.head && e.rivals.none()
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
