package commands

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

const (
	// movesPerChunk is small enough for one append, however long the discounts' ids and the reason are.
	movesPerChunk = 12
	// chunksInFlight bounds the chunks that wait for the writer at one time. They share an append,
	// and an invoice that arrives meanwhile waits for it.
	chunksInFlight = 2
	// movedAtOnce is the number of discounts that a move deals with before it answers.
	movedAtOnce = 1000
)

// MoveDiscount puts one running discount on another coupon. It answers with the new discount.
func (s *Service) MoveDiscount(ctx context.Context, c Caller, id string, r domain.MoveRequest) (Answer[domain.Discount], error) {
	return write(ctx, s, c, newCommand(usecase.MoveDiscount, usecase.About(id, r), showDiscount))
}

// MoveDiscounts puts all of a coupon's running discounts on another coupon. It deals with
// the first 1,000 before it answers, and [Service.FinishMoves] deals with the rest.
func (s *Service) MoveDiscounts(ctx context.Context, c Caller, name string, r domain.MoveRequest) (Answer[projections.MoveProgress], error) {
	answer, err := write(ctx, s, c, newCommand(usecase.MoveDiscounts, usecase.About(name, r), showMove))
	if err != nil {
		return answer, err
	}
	// The move is already recorded. If anything fails from here on, the answer says what is left, and FinishMoves goes on.
	couponID := answer.Value.CouponID
	_ = s.continueMove(ctx, couponID, movedAtOnce)
	now, err := read(ctx, s, system, usecase.System, func(view *projections.Snapshot, now time.Time) (projections.MoveProgress, error) {
		return showMove(view, now, couponID), nil
	})
	if err == nil {
		answer.Value, answer.Position = now.Value, max(answer.Position, now.Position)
	}
	return answer, nil
}

// MoveProgress says how far the last move of a coupon's discounts has come, and lists those that stayed.
func (s *Service) MoveProgress(ctx context.Context, c Caller, name string, p projections.Paging) (Answer[projections.MoveProgress], error) {
	return read(ctx, s, c, usecase.MoveProgress, func(view *projections.Snapshot, _ time.Time) (projections.MoveProgress, error) {
		coupon, err := domain.FindCoupon(view, name)
		if err != nil {
			return projections.MoveProgress{}, err
		}
		return view.MoveProgress(coupon.ID, p)
	})
}

// FinishMoves moves every discount that is waiting for its coupon's move. [Service.Run] calls it twice a second.
func (s *Service) FinishMoves(ctx context.Context) error {
	coupons, err := read(ctx, s, system, usecase.System, func(view *projections.Snapshot, _ time.Time) ([]string, error) {
		return view.UnfinishedMoves(), nil
	})
	for _, id := range coupons.Value {
		err = cmp.Or(err, s.continueMove(ctx, id, math.MaxInt))
	}
	return err
}

// continueMove deals with up to a number of a coupon's waiting discounts, the oldest first.
func (s *Service) continueMove(ctx context.Context, couponID string, most int) error {
	for p := (projections.Paging{Limit: new(int64(movesPerChunk * chunksInFlight))}); ; {
		page, err := read(ctx, s, system, usecase.System, func(view *projections.Snapshot, _ time.Time) (projections.Page[string], error) {
			return view.DiscountsToMove(couponID, p)
		})
		if err != nil {
			return err
		}
		ids := page.Value.Data[:min(most, len(page.Value.Data))]
		// A page's chunks are queued together, so that they share appends.
		var waits []func() (Answer[struct{}], error)
		for chunk := range slices.Chunk(ids, movesPerChunk) {
			waits = append(waits, begin(ctx, s, system, newCommand(usecase.ContinueMove, chunk, noAnswer).asPart(len(waits)+1, "")))
		}
		for _, wait := range waits {
			_, failure := wait()
			err = cmp.Or(err, failure)
		}
		if most, p.After = most-len(ids), string(page.Value.Next); err != nil || most == 0 || p.After == "" {
			return err
		}
	}
}

func showMove(view *projections.Snapshot, _ time.Time, couponID string) projections.MoveProgress {
	progress, _ := view.MoveProgress(couponID, projections.Paging{Limit: new(int64(movedAtOnce))}) // the paging is valid
	return progress
}
