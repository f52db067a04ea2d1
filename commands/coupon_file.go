package commands

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/couponfile"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// stepsAtOnce is how many steps of a file wait for the writer together. A full queue still takes that many from an actor.
const stepsAtOnce = 50

type (
	// A CouponFile lists coupons and their codes as they should be.
	CouponFile = couponfile.CouponFile
	// An ApplyRequest asks for the ledger to match a [CouponFile].
	ApplyRequest = couponfile.ApplyRequest
	// A FilePlan says what applying a [CouponFile] does.
	FilePlan = couponfile.FilePlan
)

// CouponFile describes the coupons that are not archived, and their codes that were created one by one.
func (s *Service) CouponFile(ctx context.Context, c Caller) (Answer[CouponFile], error) {
	return report(ctx, s, c, usecase.CouponFile, func(view *projections.Snapshot, _ time.Time) (CouponFile, error) {
		return couponfile.Export(view), nil
	})
}

// PlanCouponFile checks a file against the ledger, and says what applying it would do. It records nothing.
func (s *Service) PlanCouponFile(ctx context.Context, c Caller, r ApplyRequest) (Answer[FilePlan], error) {
	answer, _, err := s.prepareFile(ctx, c, r)
	return answer, err
}

func (s *Service) prepareFile(ctx context.Context, c Caller, r ApplyRequest) (_ Answer[FilePlan], stages [][]couponfile.Step, _ error) {
	answer, err := report(ctx, s, c, usecase.PlanCouponFile, func(view *projections.Snapshot, _ time.Time) (plan FilePlan, err error) {
		if err = r.Validate(); err == nil {
			plan, stages, err = couponfile.Prepare(view, s.engine.Env(view, c.Actor), r)
		}
		return plan, err
	})
	return answer, stages, err
}

// ApplyCouponFile makes the ledger match a file, and answers with what it did. It checks the whole file first, and
// then records each change as a command of its own. If it stops halfway, the same request does the rest.
//
// Only the last command gets the idempotency key. So a repeat of a finished request does nothing, and lists no changes.
func (s *Service) ApplyCouponFile(ctx context.Context, c Caller, r ApplyRequest) (Answer[FilePlan], error) {
	// This also brings the views up to what other instances have recorded.
	hash, began, err := s.beginBulk(ctx, c, "begin_apply_coupon_file", usecase.ApplyCouponFile, r)
	if err != nil || began.Replayed {
		return Answer[FilePlan]{Outcome: began}, err
	}
	answer, stages, err := s.prepareFile(ctx, c, r)
	if err != nil || len(stages) == 0 {
		return answer, err
	}

	var groups [][]couponfile.Step
	for _, stage := range stages {
		groups = slices.AppendSeq(groups, slices.Chunk(stage, stepsAtOnce))
	}
	final := groups[len(groups)-1]
	groups = append(groups[:len(groups)-1], final[:len(final)-1], final[len(final)-1:])

	key := c.IdempotencyKey
	c.RequestID, c.IdempotencyKey = couponfile.RequestIDPrefix+cmp.Or(c.RequestID, rand.Text()[:16]), ""
	for i, group := range groups {
		if i == len(groups)-1 {
			c.IdempotencyKey = key
		}
		if err := s.runSteps(ctx, c, group, hash, &answer.Outcome); err != nil {
			return Answer[FilePlan]{}, stoppedHalfway(err, answer.Recorded)
		}
	}
	return answer, nil
}

// runSteps queues some steps together, waits for them all, and adds what they did to an outcome.
func (s *Service) runSteps(ctx context.Context, c Caller, steps []couponfile.Step, hash string, outcome *Outcome) (failure error) {
	var waits []func() (Answer[struct{}], error)
	for _, step := range steps {
		waits = append(waits, begin(ctx, s, c, command[struct{}]{name: step.Name, needs: step.Needs, requestHash: hash, decide: step.Decide, answer: noAnswer}))
	}
	for _, wait := range waits {
		done, err := wait()
		outcome.Position, outcome.Recorded = max(outcome.Position, done.Position), outcome.Recorded || done.Recorded
		failure = cmp.Or(failure, err)
	}
	return failure
}

// stoppedHalfway adds to a refusal that a part of the file is in force.
func stoppedHalfway(err error, recorded bool) error {
	refusal, refused := errors.AsType[*domain.Refusal](err)
	if !refused || !recorded {
		return err
	}
	return &domain.Refusal{Code: refusal.Code, Detail: fmt.Sprintf("%s; a part of the file was applied, and applying it again does the rest", refusal.Detail)}
}
