package engine

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/internal/retry"
	"github.com/couponry/couponry/projections"
)

// repairTurn is how long the writer works on corrupt views before it looks at its queue again.
const repairTurn = 2 * time.Second

// start catches up for the first time, and keeps trying while the store cannot be reached.
func (e *Engine) start(ctx context.Context) error {
	for attempt := 0; ctx.Err() == nil; attempt++ {
		err := storage.CheckHolds(ctx, e.store, e.expected)
		if errors.Is(err, storage.ErrOtherLog) {
			return err
		}
		if err == nil {
			err = e.views.Filling(func() error {
				if err := e.catchUp(ctx); err != nil {
					return err
				}
				return e.rebuildForBilling(ctx)
			})
		}
		if errors.Is(err, storage.ErrOtherLog) {
			if e.keepViews {
				return err
			}
			e.logger.WarnContext(ctx, "rebuilding the views: they come from another log, or the log was restored to an earlier point",
				"views_position", e.views.Position())
			if err = e.views.Reset(); err == nil {
				continue
			}
		}
		if err == nil {
			err = e.beforeReady(ctx, e.Position())
		}
		switch {
		case err == nil:
			e.ready.Store(true)
			close(e.started)
			return nil
		case e.views.Broken() != nil:
			return e.views.Broken()
		case storage.IsDamage(err) || errors.Is(err, storage.ErrHalfRestored) || errors.Is(err, projections.ErrCutShort) && attempt >= maxFailures:
			return fmt.Errorf("the log cannot be used: %w", err)
		case attempt%40 == 0 && ctx.Err() == nil:
			e.logger.ErrorContext(ctx, "cannot catch up with the ledger; trying again", "error", err)
		}
		retry.Sleep(ctx, retryInterval)
	}
	return nil
}

// refresh catches up if there is reason to think that the views are behind. It also finishes a rebuild that is nearly done.
func (e *Engine) refresh(ctx context.Context) error {
	if e.views.Damaged() {
		return e.repair(ctx)
	}
	if e.mustFinishRebuild.Swap(false) {
		e.rebuildFinished <- e.views.FinishRebuild(ctx, e.store)
	}
	if !e.mayBeBehind.Swap(false) && e.logPosition.Load() <= e.views.Head().Position {
		return nil
	}
	err := e.catchUp(ctx)
	if err != nil {
		e.mayBeBehind.Store(true)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	switch was := e.ready.Swap(err == nil); {
	case was && err != nil:
		e.logger.ErrorContext(ctx, "cannot catch up with the ledger; answering 503 until that succeeds", "error", err)
	case !was && err == nil:
		e.logger.InfoContext(ctx, "caught up with the ledger again", "position", e.views.Position())
	}
	return err
}

// repair works on corrupt views for one turn. A large ledger takes many calls,
// and between them the writer can answer its queue or stop.
func (e *Engine) repair(ctx context.Context) error {
	if e.ready.Swap(false) {
		e.logger.WarnContext(ctx, "rebuilding the views: they are corrupt; answering 503 until that is done", "views_position", e.Position())
	}
	turn, cancel := context.WithTimeout(ctx, repairTurn)
	defer cancel()
	if err := e.applyLog(turn); err != nil {
		if turn.Err() == nil && err.Error() != e.lastRepairError {
			e.lastRepairError = err.Error()
			e.logger.ErrorContext(ctx, "cannot rebuild the views; trying again", "error", err)
		}
		return err
	}
	e.ready.Store(true)
	e.logger.InfoContext(ctx, "rebuilt the views", "position", e.Position())
	return nil
}

// catchUp checks that the log still holds the views' last event, and applies what follows it.
func (e *Engine) catchUp(ctx context.Context) error {
	head := e.views.Head()
	// A restore begins only on an empty ledger, so a ready instance with events need not look for one.
	if head.Position == 0 || !e.ready.Load() {
		if last, err := storage.Extent(ctx, e.store); err != nil || last == 0 && head.Position == 0 {
			return err
		}
	}
	if head.Position > 0 {
		records, err := e.store.Read(ctx, head.Position-1, 2)
		switch {
		case err != nil:
			return err
		case len(records) == 0 || records[0].Head() != head:
			return fmt.Errorf("%w: it does not hold event %d, the last that the views applied; if the store was restored, restart this instance with --accept-ledger", storage.ErrOtherLog, head.Position)
		case len(records) == 1:
			// A read may return fewer records than there are, so ask once more.
			if last, err := e.store.Head(ctx); err != nil || last == head.Position {
				return err
			}
		}
	}
	return e.applyLog(ctx)
}

// follow tells the writer when the log grows, or may have, so that the views of
// an idle instance stay current too.
func (e *Engine) follow(ctx context.Context) {
	if e.WaitReady(ctx) != nil {
		return
	}
	for ctx.Err() == nil {
		position, err := e.store.Wait(ctx, max(e.logPosition.Load(), e.Position()))
		if err != nil {
			e.checkLog()
			retry.Sleep(ctx, retryInterval)
			continue
		}
		if e.logPosition.Store(position); !e.mayRest() {
			e.wake()
		}
	}
}

// checkLog makes the writer look for new events in the log.
func (e *Engine) checkLog() {
	e.mayBeBehind.Store(true)
	e.wake()
}

func (e *Engine) wake() {
	select {
	case e.wakeUp <- struct{}{}:
	default:
	}
}
