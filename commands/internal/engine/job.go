package engine

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/commands/timeline"
	"github.com/couponry/couponry/projections"
)

// A Job is one command on its way through the writer. It can be submitted once.
type Job struct {
	Actor     domain.Actor
	RequestID string
	Receipt   *journal.Receipt // nil without an idempotency key
	// Bulk marks one of the many jobs of a request, such as a billing run. A full queue does not
	// refuse it, so the request must bound how many it submits before it waits for one.
	Bulk bool
	// Decide may run several times, but never twice at once. The last run counts.
	Decide func(domain.State, domain.Env) (domain.Decision, error)
	// Check may refuse the events that Decide returns, before they are applied. It is optional.
	Check func(view *projections.Snapshot, now time.Time, events []domain.Event) error
	// Answer runs after each successful Decide, on views that hold its events.
	// What it finds may be used only once Wait has returned nil.
	Answer func(view *projections.Snapshot, now time.Time, resource string)

	ctx  context.Context
	done chan struct{}

	timeline *timeline.Timeline // nil unless the job is traced

	// The queue owns these.
	lane      *lane
	fetching  bool // a fetcher has the job, so the writer must not take it
	rehearsed bool

	// The writer owns these until it closes done, except while a fetcher has the job.
	fetched projections.Fetched
	outcome Outcome
	err     error
	failed  bool // err is final, so the job is not decided again
}

// An Outcome tells what a request did to the ledger.
type Outcome struct {
	// Position is where the ledger stood for the answer.
	Position int64
	// Recorded is false if there was nothing to record: for a read, or a write that was already done.
	Recorded bool
	// Replayed is true if an earlier request with this idempotency key did the recording.
	Replayed bool
}

// Wait returns once the job's events are durable, or it has been refused. It
// gives up when the job's context does, and the job may then still be recorded.
func (j *Job) Wait() (Outcome, error) {
	select {
	case <-j.done:
		if j.err != nil {
			return Outcome{}, j.err
		}
		return j.outcome, nil
	case <-j.ctx.Done():
		return Outcome{}, j.ctx.Err()
	}
}

// plan decides the job without changing the views. It returns the sealed events and
// the resource to answer with. A repeat has no events.
func (j *Job) plan(view *projections.Snapshot, env domain.Env) (entries []journal.Entry, resource string, err error) {
	j.outcome = Outcome{}
	if err := j.ctx.Err(); err != nil {
		return nil, "", err
	}
	// The caller's key may have been revoked while the job waited.
	if err := domain.CheckStanding(view, j.Actor); err != nil {
		return nil, "", err
	}
	if j.Receipt != nil {
		if first, used := view.Receipt(j.Actor.ID, j.Receipt.Key, 0); used && first.RequestHash != j.Receipt.RequestHash {
			return nil, "", domain.Refuse(domain.IdempotencyConflict, "this Idempotency-Key came with a different request before; use a new key")
		}
		if first, done := view.Receipt(j.Actor.ID, j.Receipt.Key, j.Receipt.Part); done {
			j.outcome = Outcome{Recorded: true, Replayed: true}
			return nil, first.Resource, nil
		}
	}
	decision, err := j.Decide(view, env)
	if err == nil && j.Check != nil {
		err = j.Check(view, env.Now, decision.Events)
	}
	if err != nil {
		return nil, "", err
	}
	if j.Receipt != nil {
		j.Receipt.Resource = decision.Resource
	}
	j.outcome.Recorded = len(decision.Events) > 0
	entries, err = journal.Seal(view.Head(), journal.Command{
		At: env.Now, Actor: j.Actor.ID, Role: j.Actor.Role, RequestID: j.RequestID, Receipt: j.Receipt, Events: decision.Events,
	}, NewUUID)
	return entries, decision.Resource, err
}

func finish(jobs []*Job) {
	for _, j := range jobs {
		j.fetched = projections.Fetched{}
		j.timeline.Answer()
		close(j.done)
	}
}

func fail(jobs []*Job, err error) {
	for _, j := range jobs {
		j.err = err
	}
	finish(jobs)
}
