package commands

import (
	"context"
	"runtime"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// A query answers from a snapshot, which it must not keep.
type query[T any] func(view *projections.Snapshot, now time.Time) (T, error)

// readSlots has room for each slow read of one kind that may run at once. The others wait, and hold no snapshot.
type readSlots chan struct{}

// Together, reports and analyses leave most snapshots and some of the processors to billing and checkout.
func reportSlots() readSlots   { return make(readSlots, min(max(runtime.GOMAXPROCS(0)/2, 2), 16)) }
func analysisSlots() readSlots { return make(readSlots, min(max(runtime.GOMAXPROCS(0)/4, 1), 8)) }

// read runs a query for a caller who holds a permission. It waits neither for the writer nor
// for slow reads, so it is for queries that touch few rows, such as those of billing and checkout.
func read[T any](ctx context.Context, s *Service, c Caller, needs usecase.Guard, q query[T]) (Answer[T], error) {
	s.pacer.NoteQuick()
	return readIn(ctx, s, nil, c, needs, q)
}

// report is [read] for a report, a search or a page of a long list.
func report[T any](ctx context.Context, s *Service, c Caller, needs usecase.Guard, q query[T]) (Answer[T], error) {
	return readIn(ctx, s, s.reports, c, needs, q)
}

// analyze is [read] for a query that may go through every invoice. It holds up no report, and only as many run at once as fit in memory.
func analyze[T any](ctx context.Context, s *Service, c Caller, needs usecase.Guard, q query[T]) (Answer[T], error) {
	if err := needs.Check(c.Actor); err != nil {
		return Answer[T]{}, err
	}
	release, err := s.views.ReserveForAnalysis(ctx)
	if err != nil {
		return Answer[T]{}, err
	}
	defer release()
	return readIn(ctx, s, s.analyses, c, needs, q)
}

func readIn[T any](ctx context.Context, s *Service, slots readSlots, c Caller, needs usecase.Guard, q query[T]) (answer Answer[T], err error) {
	if err := needs.Check(c.Actor); err != nil {
		return answer, err
	}
	least := max(c.MinPosition, s.following.answered.Load())
	if err := s.engine.Reach(ctx, least); err != nil {
		return answer, err
	}
	if slots != nil {
		select {
		case slots <- struct{}{}:
			defer func() { <-slots }()
		case <-ctx.Done():
			return answer, ctx.Err()
		}
	}
	err = s.engine.Read(ctx, func(view *projections.Snapshot) (err error) {
		// The caller's key may have been revoked by an event that the read waited for.
		if least > 0 || s.following.now.Load() {
			if err := domain.CheckStanding(view, c.Actor); err != nil {
				return err
			}
		}
		if slots != nil {
			view.OnEachRow(s.pacer.Begin(ctx).Step)
		}
		answer.Position = view.Head().Position
		answer.Value, err = q(view, s.engine.Now(view))
		return err
	})
	return answer, err
}

// logUnreadable turns a failure to read stored events into a refusal.
func (s *Service) logUnreadable(ctx context.Context, err error) error {
	return s.engine.OrUnavailable(ctx, "the log cannot be read", err)
}

// found returns a lookup's value, or a NotFound refusal if the lookup found nothing.
func found[T any](value T, ok bool, what, name string) (T, error) {
	if !ok {
		return value, domain.Missing(what, name)
	}
	return value, nil
}
