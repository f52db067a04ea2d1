package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

const (
	// maxCountedExpiries bounds the work of previewing a move, which the writer repeats.
	maxCountedExpiries = 10_000
	maxNamedExpiries   = 10
)

// A Clock is a reading of the ledger's time.
type Clock struct {
	Now     time.Time `json:"now"`
	Sandbox bool      `json:"sandbox" doc:"Whether the ledger is a sandbox, whose clock can be moved."`
}

// Clock gives the ledger's time. On a sandbox it first catches up with the log, so every instance shows the last move.
func (s *Service) Clock(ctx context.Context, c Caller) (Answer[Clock], error) {
	if s.IsSandbox() && usecase.Clock.Allows(c.Actor) {
		if err := s.engine.ReachHead(ctx); err != nil {
			return Answer[Clock]{}, err
		}
	}
	return read(ctx, s, c, usecase.Clock, func(_ *projections.Snapshot, now time.Time) (Clock, error) {
		return Clock{Now: now, Sandbox: s.IsSandbox()}, nil
	})
}

// MoveClock sets a sandbox's clock, and answers once all that fell due has been recorded, earliest first.
// That takes many small commands, between which other callers are served. If it fails after the clock
// has moved, the sweepers record the rest.
func (s *Service) MoveClock(ctx context.Context, c Caller, r domain.ClockRequest) (answer Answer[Clock], err error) {
	if err := usecase.MoveClock.Check(c.Actor); err != nil {
		return answer, err
	}
	if err := domain.CheckClockMovable(s.IsSandbox()); err != nil {
		return answer, err
	}
	if c.preview == nil { // what is owed from before the move is recorded before it
		if err := s.recordAllDue(ctx); err != nil {
			return answer, err
		}
	}
	moved, err := write(ctx, s, c, newCommand(usecase.MoveClock, r, noAnswer))
	if err != nil {
		return answer, err
	}
	if err = s.recordAllDue(ctx); err == nil {
		answer, err = s.Clock(ctx, c)
	}
	if domain.CodeOf(err) == domain.Unavailable {
		err = domain.Refuse(domain.Unavailable, "the clock has moved, and what fell due is still being recorded; to wait for that, try again with the same Idempotency-Key")
	}
	answer.Recorded, answer.Replayed = moved.Recorded, moved.Replayed
	return answer, err
}

// recordAllDue does the work of every sweeper, on all that the log holds.
func (s *Service) recordAllDue(ctx context.Context) error {
	for _, step := range []func(context.Context) error{s.engine.ReachHead, s.RecordThresholds, s.FinishStops, s.FinishMoves, s.RecordExpiries} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// A ClockEffect says what moving a sandbox's clock ends.
type ClockEffect struct {
	To time.Time
	// Coupons, Discounts and Holds count the expiries. More is set if there are too many to count them all.
	Coupons, Discounts, Holds int64
	More                      bool
	// FirstCoupons are the ids of the first few coupons to expire.
	FirstCoupons []string
}

func clockEffect(view *projections.Snapshot, to time.Time) *ClockEffect {
	due := view.Due(to, maxCountedExpiries+1)
	effect := &ClockEffect{To: to, More: len(due) > maxCountedExpiries}
	for _, subject := range due[:min(len(due), maxCountedExpiries)] {
		switch subject.Kind {
		case domain.KindDiscount:
			effect.Discounts++
		case domain.KindHold:
			effect.Holds++
		default:
			if effect.Coupons++; effect.Coupons <= maxNamedExpiries {
				effect.FirstCoupons = append(effect.FirstCoupons, subject.ID)
			}
		}
	}
	return effect
}
