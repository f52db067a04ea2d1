package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// MaxBatch is the most jobs that one append takes from the queue.
const MaxBatch = 512

// A batch is the jobs that share one transaction and one append. It belongs to
// the writer, except between being handed to the appender and its result.
type batch struct {
	tx      *projections.Tx
	jobs    []*Job
	decided int // how many of the jobs it holds; the others did not fit
	records []journal.Record
	size    int // of the records, in bytes
	// cost is the bytes of events that its jobs have made or looked at, and lastCost that of the last job.
	cost, lastCost int

	// These are set by seal.
	head   int64               // the position at which the log must end once the batch is appended
	sealed *projections.Sealed // nil if there are no records
}

// begin opens a transaction, and decides as many of the jobs as fit in one append.
func (e *Engine) begin(ctx context.Context, jobs []*Job) *batch {
	b := &batch{tx: e.views.Begin(), jobs: jobs}
	e.decide(ctx, b)
	return b
}

// hasRoom reports whether the batch can take another job. It expects that job to cost as much as
// the last one. Repeats and refusals record nothing, and count because they take as long to decide.
func (b *batch) hasRoom() bool {
	return b.decided == len(b.jobs) && len(b.jobs) < MaxBatch && b.cost+b.lastCost <= journal.MaxAppendBytes
}

// decide runs the undecided jobs in order, until the append is full. Each job sees the events of those before it.
func (e *Engine) decide(ctx context.Context, b *batch) {
	for b.decided < len(b.jobs) {
		j := b.jobs[b.decided]
		if j.failed {
			b.decided++
			continue
		}
		var a attempt
		j.timeline.BeginDecision()
		err := b.tx.Attempt(&j.fetched, func() { e.add(b, j, &a) })
		j.timeline.EndDecision()
		b.lastCost = max(a.size, j.fetched.UsedBytes())
		b.cost += b.lastCost
		e.queue.charge(j, b.lastCost)

		switch {
		case errors.Is(err, projections.ErrNotFetched):
			e.sendToFetch(b)
		case err != nil:
			j.err, j.failed = err, true
		case a.panic != nil && b.tx.Err() != nil:
			b.decided++ // a failed read gave the rule a zero value, and sealing fails the batch for that reason
			continue
		case a.panic != nil:
			j.err, j.failed = fmt.Errorf("the command panicked: %v", a.panic), true
			e.logger.ErrorContext(ctx, "a command panicked", "request_id", j.RequestID, "error", j.err, "stack", string(a.stack))
		case a.leftOver:
			return
		default:
			b.decided++
			continue
		}
		if a.applied || a.panic != nil {
			e.restart(b) // the job may have left the transaction half changed
		}
	}
}

// restart undoes a batch's decisions, and keeps its jobs.
func (e *Engine) restart(b *batch) {
	b.tx.Rollback()
	*b = batch{tx: e.views.Begin(), jobs: b.jobs}
}

// An attempt tells how far the writer came with a job.
type attempt struct {
	size     int  // of the job's events, in bytes
	leftOver bool // the events did not fit in the batch
	applied  bool
	panic    any
	stack    []byte
}

// add decides a job, applies its events and prepares its answer.
func (e *Engine) add(b *batch, j *Job, a *attempt) {
	defer func() {
		if a.panic = recover(); a.panic != nil {
			a.stack = debug.Stack()
		}
	}()
	env := e.Env(b.tx.Snapshot, j.Actor)
	entries, resource, err := j.plan(b.tx.Snapshot, env)
	for i := range entries {
		a.size += entries[i].Record.Size()
	}
	if err == nil && a.size > journal.MaxAppendBytes {
		err = e.checkLarge(&entries[0].Header, a.size)
	}
	if j.err = cmp.Or(b.tx.Err(), err); j.err != nil {
		return
	}
	if a.leftOver = b.size > 0 && b.size+a.size > journal.MaxAppendBytes; a.leftOver { // so a large correction is appended alone
		return
	}

	a.applied = len(entries) > 0
	b.tx.Apply(entries)
	b.size += a.size
	for i := range entries {
		b.records = append(b.records, entries[i].Record)
	}
	j.outcome.Position = b.tx.Head().Position
	j.Answer(b.tx.Snapshot, env.Now, resource)
}

// seal ends a batch's transaction, so that the next can begin. If the caller of
// a job has given up since it was decided, the batch is decided again without it.
func (e *Engine) seal(ctx context.Context, b *batch) (err error) {
	if slices.ContainsFunc(b.jobs[:b.decided], func(j *Job) bool { return j.err == nil && j.ctx.Err() != nil }) {
		e.restart(b)
		e.decide(ctx, b)
	}
	b.head = b.tx.Head().Position
	if err = b.tx.Err(); err != nil || len(b.records) == 0 {
		b.tx.Rollback()
		return err
	}
	b.sealed, err = b.tx.Seal()
	return err
}
