package commands

import (
	"context"
	"errors"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// maxCatchUpWait is how long a read waits for the position that it was asked to reach.
const maxCatchUpWait = 3 * time.Second

// A query answers from a snapshot, which it must not keep.
type query[T any] func(view *projections.Snapshot, now time.Time) (T, error)

// read runs a query for a caller who holds a permission. It never waits for the writer.
func read[T any](ctx context.Context, s *Service, c Caller, needs domain.Permission, q query[T]) (answer Answer[T], err error) {
	if err := c.Require(needs); err != nil {
		return answer, err
	}
	if err := s.reach(ctx, c.MinPosition); err != nil {
		return answer, err
	}
	err = s.snapshot(ctx, func(view *projections.Snapshot) (err error) {
		// Waiting for a position may have revealed a revocation since the caller was let in.
		if c.MinPosition > 0 {
			if err := domain.CheckStanding(view, c.Actor); err != nil {
				return err
			}
		}
		answer.Position = view.Head().Position
		answer.Value, err = q(view, s.now(view))
		return err
	})
	return answer, err
}

// snapshot reads the views, and turns their failure into a refusal.
func (s *Service) snapshot(ctx context.Context, look func(*projections.Snapshot) error) error {
	if err := s.Ready(); err != nil {
		return err
	}
	return s.orUnavailable(ctx, "the ledger cannot be read", s.views.Read(ctx, look))
}

// orUnavailable logs a failure of ours, and keeps its detail from the caller.
func (s *Service) orUnavailable(ctx context.Context, what string, err error) error {
	switch {
	case err == nil || domain.CodeOf(err) != "":
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	}
	s.logger.ErrorContext(ctx, what, "error", err)
	if fault, ok := errors.AsType[*journal.Fault](err); ok {
		return domain.Refuse(domain.Unavailable, "the stored log is damaged or has been edited near event %d; an operator must run couponry verify", fault.Position)
	}
	return unavailable(what)
}

// reach waits, briefly, until the views are at a position.
func (s *Service) reach(ctx context.Context, position int64) error {
	if position <= s.Position() {
		return nil
	}
	s.writer.nudge()
	brief, cancel := context.WithTimeout(ctx, maxCatchUpWait)
	defer cancel()
	if s.views.Wait(brief, position-1) == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return domain.Refuse(domain.Unavailable, "this instance is at position %d and has not reached %d; try again shortly", s.Position(), position)
}

// found turns a lookup's result into a query's.
func found[T any](value T, ok bool, what, name string) (T, error) {
	if !ok {
		return value, domain.Missing(what, name)
	}
	return value, nil
}
