package commands

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// A codeJob generates or imports codes. It makes the codes in parts. If one part is refused, the job
// withdraws the codes of all earlier parts.
type codeJob struct {
	service *Service
	caller  Caller
	hash    string
	parts   int
	// made lists the codes that this request recorded. Codes from earlier requests with the same
	// idempotency key are found through their receipts.
	made []projections.CodeRun
}

// record runs the command as one part of the job.
func (j *codeJob) record(ctx context.Context, part int, cmd command[string]) (Answer[string], error) {
	if j.caller.RequestID == "" { // a shared request id is what makes the parts one batch
		j.caller.RequestID = "job_" + rand.Text()[:16]
	}
	var run projections.CodeRun
	decide := cmd.decide
	cmd.decide = func(state domain.State, env domain.Env) (domain.Decision, error) {
		decision, err := decide(state, env)
		if n := len(decision.Events); n > 0 {
			run = projections.CodeRunOf(decision.Events[n-1], decision.Resource)
		}
		return decision, err
	}
	defer j.service.pacer.Begin(ctx).Rest()
	answer, err := write(ctx, j.service, j.caller, cmd.asPart(part, j.hash))
	if err == nil && answer.Recorded && !answer.Replayed {
		j.made = append(j.made, run)
	}
	return answer, err
}

// runs lists what the job has made so far, and tells whether any of it was withdrawn.
func (j *codeJob) runs(ctx context.Context) (runs []projections.CodeRun, withdrawn bool, err error) {
	if j.caller.IdempotencyKey == "" {
		return j.made, false, nil
	}
	err = j.service.engine.Read(ctx, func(view *projections.Snapshot) error {
		runs = view.CodeRuns(j.caller.ID, j.caller.IdempotencyKey, j.parts)
		withdrawn = slices.ContainsFunc(runs, func(run projections.CodeRun) bool {
			last, _ := view.Code(run.LastID)
			return last.Withdrawn
		})
		return nil
	})
	return runs, withdrawn, err
}

// resume returns how many parts were recorded by earlier requests with the job's idempotency key. If
// any of those codes were withdrawn, resume withdraws the rest and refuses the job.
func (j *codeJob) resume(ctx context.Context) (recorded int, err error) {
	runs, withdrawn, err := j.runs(ctx)
	if err == nil && withdrawn {
		err = j.withdraw(ctx, runs)
		if err == nil {
			err = domain.Refuse(domain.IdempotencyConflict, "the request with this Idempotency-Key was refused and its codes were withdrawn; use a new key")
		}
	}
	return len(runs), err
}

// stop ends the job and returns its error. After a refusal, stop withdraws the job's codes. After an
// interruption the codes stay, so that a retry can complete the job.
func (j *codeJob) stop(ctx context.Context, cause error) error {
	refusal, refused := errors.AsType[*domain.Refusal](cause)
	if !refused || refusal.Code == domain.Unavailable || refusal.Code == domain.IdempotencyConflict {
		return cause
	}
	ctx = context.WithoutCancel(ctx) // the codes must be withdrawn even if the caller has disconnected
	runs, _, err := j.runs(ctx)
	if err == nil {
		err = j.withdraw(ctx, runs)
	}
	if err != nil {
		j.service.logger.ErrorContext(ctx, "the codes of a refused request could not all be withdrawn", "request_id", j.caller.RequestID, "error", err)
		return err
	}
	if len(runs) == 0 {
		return cause
	}
	explained := *refusal
	explained.Detail += "; the codes that this request had made were withdrawn"
	return &explained
}

// withdraw takes back the codes of some runs. It acts as the service itself, because the caller's API
// key may have been revoked.
func (j *codeJob) withdraw(ctx context.Context, runs []projections.CodeRun) error {
	service := Caller{Actor: system.Actor, RequestID: j.caller.RequestID}
	for i, run := range runs {
		ids, err := read(ctx, j.service, service, usecase.System, func(view *projections.Snapshot, _ time.Time) ([]string, error) {
			return view.CodeIDs(run), nil
		})
		if err != nil {
			return err
		}
		_, err = write(ctx, j.service, service, newCommand(usecase.WithdrawCodes, ids.Value, noAnswer).asPart(i+1, ""))
		if err != nil {
			return err
		}
	}
	return nil
}
