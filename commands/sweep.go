package commands

import (
	"context"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/internal/retry"
	"github.com/couponry/couponry/projections"
)

const (
	sweepInterval = 500 * time.Millisecond
	// sweepChunk is how many expiries go in one command, unless long ids make that too large.
	sweepChunk = 100
)

// system is the actor of what the service does by itself.
var system = Caller{Actor: domain.Actor{ID: usecase.SystemActor, Role: domain.AdminRole}}

// sweep records what has come due, twice a second until the context is done. A follower leaves that to its leader.
func (s *Service) sweep(ctx context.Context, record func(context.Context) error) {
	for retry.Sleep(ctx, sweepInterval); ctx.Err() == nil; retry.Sleep(ctx, sweepInterval) {
		if !s.following.now.Load() {
			_ = record(ctx) // a failure is logged where it happens, and the next round tries again
		}
	}
}

// RecordExpiries records every expiry that is due. [Service.Run] calls it twice a second.
func (s *Service) RecordExpiries(ctx context.Context) error {
	var unrecorded []domain.Subject
	for chunk := sweepChunk; ; {
		due, err := read(ctx, s, system, usecase.System, func(view *projections.Snapshot, now time.Time) ([]domain.Subject, error) {
			return view.Due(now, chunk), nil
		})
		if err != nil || len(due.Value) == 0 || slices.Equal(due.Value, unrecorded) {
			return err
		}
		swept, err := write(ctx, s, system, newCommand(usecase.RecordExpiries, due.Value, noAnswer))
		switch {
		case domain.CodeOf(err) == domain.TooLarge && chunk > 1:
			chunk /= 2
		case err != nil:
			return err
		case !swept.Recorded: // another sweep may have recorded these already, and more may be due
			unrecorded = due.Value
		}
	}
}
