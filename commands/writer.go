package commands

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

const (
	queueLength = 4096
	maxBatch    = 512

	// retryInterval is how often an idle writer looks for a store that it has lost.
	retryInterval = 250 * time.Millisecond
)

// The writer is the one goroutine that changes the log and the views.
type writer struct {
	*Service
	queue chan *job
	line  line

	gate    sync.RWMutex // held for reading while a job enters the queue
	closing chan struct{}

	started chan struct{} // closed once the views have first caught up
	current atomic.Bool   // whether the last attempt to catch up succeeded
	heard   atomic.Int64  // the furthest position that the log is known to have reached
	news    chan struct{}
	doubt   atomic.Bool // the log may hold events that the views lack, without our having heard
}

func newWriter(s *Service, store Store) *writer {
	return &writer{
		Service: s,
		queue:   make(chan *job, queueLength),
		line:    newLine(store),
		closing: make(chan struct{}),
		started: make(chan struct{}),
		news:    make(chan struct{}, 1),
	}
}

// enqueue accepts a job, which the writer will then answer. If the queue is
// full it refuses, unless the job is patient, as the parts of a bulk job are.
func (w *writer) enqueue(j *job, patient bool) error {
	w.gate.RLock()
	defer w.gate.RUnlock()
	select {
	case <-w.closing:
		return errStopping()
	default:
	}
	if err := w.Ready(); err != nil {
		return err
	}
	select {
	case w.queue <- j:
		return nil
	default:
	}
	if !patient {
		return unavailable("too many commands are waiting")
	}
	select {
	case w.queue <- j:
		return nil
	case <-w.closing:
		return errStopping()
	case <-j.ctx.Done():
		return j.ctx.Err()
	}
}

func errStopping() error { return unavailable("this instance is stopping") }

func (w *writer) run(ctx context.Context) error {
	err := w.start(ctx)
	if err == nil {
		err = w.serve(ctx)
	}

	close(w.closing)
	w.gate.Lock() // waits for those who got past the check of closing
	accepted := w.take(nil, queueLength)
	w.gate.Unlock()
	if err == nil {
		err = w.process(ctx, accepted)
	} else {
		fail(accepted, errStopping())
	}
	w.current.Store(false)
	return err
}

func (w *writer) serve(ctx context.Context) error {
	retry := time.NewTicker(retryInterval)
	defer retry.Stop()
	for {
		var err error
		select {
		case j := <-w.queue:
			err = w.process(ctx, w.take([]*job{j}, maxBatch))
		case <-w.news:
			err = w.refresh(ctx)
		case claim := <-w.line.claims:
			w.line.hear(claim)
		case <-retry.C:
			err = w.refresh(ctx)
		case <-ctx.Done():
			return nil
		}
		if isFatal(err) {
			return err
		}
		if errors.Is(err, context.DeadlineExceeded) {
			// The store has gone silent, and those who queued meanwhile would only wait for it again.
			fail(w.take(nil, queueLength), unavailable("the ledger's store does not answer"))
		}
		w.views.Tidy()
	}
}

// take adds whatever is waiting, up to a limit. It never waits to fill a batch:
// under load, the time that one append takes gathers the next.
func (w *writer) take(jobs []*job, limit int) []*job {
	for len(jobs) < limit {
		select {
		case j := <-w.queue:
			jobs = append(jobs, j)
		default:
			return jobs
		}
	}
	return jobs
}

// process answers every job, even if the context is done. It returns fatal errors only.
func (w *writer) process(ctx context.Context, jobs []*job) error {
	ctx = context.WithoutCancel(ctx)
	defer w.line.leave(ctx)
	for len(jobs) > 0 {
		if w.line.first() != "" && w.awaitTurn(ctx) {
			jobs = w.take(jobs, maxBatch)
		}
		decided, err := w.commitWithRetries(ctx, jobs)
		if err != nil {
			w.logger.ErrorContext(ctx, "cannot write to the ledger", "error", err)
			// Those in the queue have waited as long, and would meet the same end.
			fail(w.take(jobs, len(jobs)+queueLength), unavailable("the ledger cannot be written to, and this request may or may not have been recorded"))
			if isFatal(err) {
				return err
			}
			return nil
		}
		finish(jobs[:decided])
		jobs = jobs[decided:]
	}
	return nil
}
