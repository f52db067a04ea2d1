package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// A job is a command on its way through the writer.
type job struct {
	ctx     context.Context
	caller  Caller
	receipt *journal.Receipt // nil without an idempotency key
	decide  func(domain.State, domain.Env) (domain.Decision, error)
	answer  func(view *projections.Snapshot, now time.Time, resource string)

	// The writer owns these until it closes done.
	outcome  Outcome
	err      error
	panicked bool
	done     chan struct{}
}

// wait gives up when the job's context does. The job may still be recorded.
func (j *job) wait() error {
	select {
	case <-j.done:
		return j.err
	case <-j.ctx.Done():
		return j.ctx.Err()
	}
}

// plan decides the job without changing anything. It returns the sealed events,
// of which there are none for a repeat, and the resource to answer with.
func (j *job) plan(view *projections.Snapshot, env domain.Env) (entries []journal.Entry, resource string, err error) {
	j.outcome = Outcome{}
	if err := j.ctx.Err(); err != nil {
		return nil, "", err
	}
	// Catching up may have revealed a revocation since the caller was let in.
	if err := domain.CheckStanding(view, j.caller.Actor); err != nil {
		return nil, "", err
	}
	if j.receipt != nil {
		if first, used := view.Receipt(j.caller.ID, j.receipt.Key, 0); used && first.RequestHash != j.receipt.RequestHash {
			return nil, "", domain.Refuse(domain.IdempotencyConflict, "this Idempotency-Key came with a different request before; use a new key")
		}
		if first, done := view.Receipt(j.caller.ID, j.receipt.Key, j.receipt.Part); done {
			j.outcome = Outcome{Recorded: true, Replayed: true}
			return nil, first.Resource, nil
		}
	}
	decision, err := j.decide(view, env)
	if err != nil {
		return nil, "", err
	}
	if j.receipt != nil {
		j.receipt.Resource = decision.Resource
	}
	j.outcome.Recorded = len(decision.Events) > 0
	entries, err = journal.Seal(view.Head(), journal.Command{
		At: env.Now, Actor: j.caller.ID, RequestID: j.caller.RequestID, Receipt: j.receipt, Events: decision.Events,
	}, newUUID)
	return entries, decision.Resource, err
}

func finish(jobs []*job) {
	for _, j := range jobs {
		close(j.done)
	}
}

func fail(jobs []*job, err error) {
	for _, j := range jobs {
		j.err = err
	}
	finish(jobs)
}
