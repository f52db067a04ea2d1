package commands

import (
	"context"
	"errors"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/retry"
	"github.com/couponry/couponry/projections"
)

var (
	// ErrNotSandbox says that [Config.Sandbox] is set, and the ledger has events and is no sandbox.
	ErrNotSandbox = errors.New("the ledger is not a sandbox")
	// ErrSandbox says that the ledger is a sandbox, and [Config.Sandbox] is not set.
	ErrSandbox = errors.New("the ledger is a sandbox")
)

// IsSandbox reports whether the service runs on a sandbox. It is known before the service is ready.
func (s *Service) IsSandbox() bool { return s.sandbox.wanted }

// A sandboxGuard keeps a service off a ledger of the other kind than it was configured for.
type sandboxGuard struct {
	wanted bool
	store  Store
	views  *projections.Views
	expect []journal.Head

	stop         context.CancelCauseFunc // ends Service.Run
	startedEmpty bool                    // set before the service is ready
}

// runGuarded makes a new ledger a sandbox if one is wanted, and then runs the engine until the ledger proves to be of the other kind.
func (s *Service) runGuarded(ctx context.Context) error {
	ctx, stop := context.WithCancelCause(ctx)
	s.sandbox.stop = stop
	for attempt := 0; s.sandbox.wanted && ctx.Err() == nil; attempt++ {
		err := s.createSandbox(ctx)
		if err == nil {
			break
		}
		if attempt%20 == 0 && ctx.Err() == nil {
			s.logger.ErrorContext(ctx, "cannot tell whether the sandbox is new; trying again", "error", err)
		}
		retry.Sleep(ctx, sweepInterval)
	}
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		s.watchEmptyLedger(ctx)
	}()
	err := s.engine.Run(ctx)
	stop(nil)
	<-watched
	if cause := context.Cause(ctx); errors.Is(cause, ErrSandbox) || errors.Is(cause, ErrNotSandbox) {
		return cause
	}
	return err
}

// createSandbox records the first event of an empty ledger. It leaves any other ledger to the engine's checks.
func (s *Service) createSandbox(ctx context.Context) error {
	g := &s.sandbox
	last, err := storage.Extent(ctx, g.store)
	if err == nil && last == 0 {
		err = storage.CheckHolds(ctx, g.store, g.expect)
	}
	if last > 0 || errors.Is(err, ErrOtherLog) || errors.Is(err, ErrHalfRestored) {
		return nil
	} else if err != nil {
		return err
	}
	record, err := new(storage.LogEnd).SealSandbox(s.clock())
	if err != nil {
		return err
	}
	if err := storage.Timed(g.store).Append(ctx, []journal.Record{record}); !errors.Is(err, ErrConflict) {
		return err
	}
	return nil // another instance came first
}

// check stops the service if the views, which must have caught up, are of the other kind of ledger.
func (g *sandboxGuard) check(ctx context.Context) error {
	var on bool
	err := g.views.Read(ctx, func(view *projections.Snapshot) error {
		on = view.Sandbox().On()
		return nil
	})
	if err != nil || on == g.wanted {
		return err
	}
	if err = ErrNotSandbox; on {
		err = ErrSandbox
	}
	g.stop(err)
	return err
}

// watchEmptyLedger is for a service that started on an empty ledger, which another instance or a restore may yet make a sandbox.
func (s *Service) watchEmptyLedger(ctx context.Context) {
	if s.WaitReady(ctx) != nil || !s.sandbox.startedEmpty {
		return
	}
	for ; ctx.Err() == nil; retry.Sleep(ctx, sweepInterval) {
		_ = s.sandbox.check(ctx) // if the views cannot be read, the next round tries again
	}
}
