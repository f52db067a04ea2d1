package engine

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

// Read runs a function on a snapshot of the views, and turns their failure into a refusal.
func (e *Engine) Read(ctx context.Context, look func(*projections.Snapshot) error) error {
	if err := e.Ready(); err != nil {
		return err
	}
	return e.OrUnavailable(ctx, "the ledger cannot be read", e.views.Read(ctx, look))
}

// Reach waits, briefly, until the views are at a position.
func (e *Engine) Reach(ctx context.Context, position int64) error {
	if position = max(position, e.noteRead()); position <= e.Position() {
		return nil
	}
	e.checkLog()
	brief, cancel := context.WithTimeout(ctx, maxCatchUpWait)
	defer cancel()
	if e.views.Wait(brief, position-1) == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return domain.Refuse(domain.Unavailable, "this instance is at position %d and has not reached %d; try again shortly", e.Position(), position)
}

// OrUnavailable returns nil and refusals as they are. It logs any other error and
// returns a refusal in its place, which keeps the detail from the caller.
func (e *Engine) OrUnavailable(ctx context.Context, what string, err error) error {
	switch {
	case err == nil || domain.CodeOf(err) != "":
		return err
	case ctx.Err() != nil:
		return ctx.Err()
	}
	e.logger.ErrorContext(ctx, what, "error", err)
	if fault, ok := errors.AsType[*journal.Fault](err); ok {
		return domain.Refuse(domain.Unavailable, "the stored log is damaged or has been edited near event %d; an operator must run couponry verify", fault.Position)
	}
	return unavailable(what)
}

// ReachHead waits, briefly, until the views hold all that the log holds now.
func (e *Engine) ReachHead(ctx context.Context) error {
	head, err := e.store.Head(ctx)
	if err != nil {
		return e.OrUnavailable(ctx, "the ledger's store cannot be reached", err)
	}
	return e.Reach(ctx, head)
}

func unavailable(why string) error {
	return domain.Refuse(domain.Unavailable, "%s; try again shortly, with the same invoice id or Idempotency-Key", why)
}

// WaitPast returns once the views are beyond a position, or with the context's error.
func (e *Engine) WaitPast(ctx context.Context, position int64) error {
	e.noteRead()
	return e.views.Wait(ctx, position)
}

// KeyEpoch changes whenever an API key may have stopped being valid.
func (e *Engine) KeyEpoch() int64 { return e.views.KeyEpoch() }
