package commands

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

const rebuildTurn = 2 * time.Second

// isFatal tells a log that must not be built on from a store that is merely
// away. A command cut short may be a read that overtook its append.
func isFatal(err error) bool {
	_, damaged := errors.AsType[*journal.Fault](err)
	return damaged && !errors.Is(err, projections.ErrCutShort)
}

// start catches up for the first time, for as long as the store stays away.
func (w *writer) start(ctx context.Context) error {
	for attempt := 0; ctx.Err() == nil; attempt++ {
		err := CheckHolds(ctx, w.store, w.expected)
		if errors.Is(err, ErrOtherLog) {
			return err
		}
		if err == nil {
			err = w.views.Filling(func() error { return w.catchUp(ctx) })
		}
		if errors.Is(err, ErrOtherLog) {
			if w.keepViews {
				return err
			}
			w.logger.WarnContext(ctx, "rebuilding the views: they come from another log, or the log was restored to an earlier point",
				"views_position", w.views.Position())
			if err = w.views.Reset(); err == nil {
				continue
			}
		}
		if err == nil {
			err = w.placeCursors(ctx, w.Position())
		}
		switch {
		case err == nil:
			w.current.Store(true)
			close(w.started)
			return nil
		case isFatal(err) || errors.Is(err, ErrHalfRestored) || errors.Is(err, projections.ErrCutShort) && attempt >= maxFailures:
			return fmt.Errorf("the log cannot be used: %w", err)
		case attempt%40 == 0 && ctx.Err() == nil:
			w.logger.ErrorContext(ctx, "cannot catch up with the ledger; trying again", "error", err)
		}
		sleep(ctx, retryInterval)
	}
	return nil
}

// refresh catches up if there is reason to think that the views are behind.
func (w *writer) refresh(ctx context.Context) error {
	if w.views.Damaged() {
		return w.rebuild(ctx)
	}
	if !w.doubt.Swap(false) && w.heard.Load() <= w.views.Head().Position {
		return nil
	}
	err := w.catchUp(ctx)
	if err != nil {
		w.doubt.Store(true)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	switch was := w.current.Swap(err == nil); {
	case was && err != nil:
		w.logger.ErrorContext(ctx, "cannot catch up with the ledger; answering 503 until that succeeds", "error", err)
	case !was && err == nil:
		w.logger.InfoContext(ctx, "caught up with the ledger again", "position", w.views.Position())
	}
	return err
}

// rebuild gives a turn to rebuilding damaged views. A large ledger takes many,
// and between them the writer can answer its queue or stop.
func (w *writer) rebuild(ctx context.Context) error {
	if w.current.Swap(false) {
		w.logger.WarnContext(ctx, "rebuilding the views: they are corrupt; answering 503 until that is done", "views_position", w.Position())
	}
	turn, cancel := context.WithTimeout(ctx, rebuildTurn)
	defer cancel()
	if err := w.applyLog(turn); err != nil {
		if turn.Err() == nil {
			w.logger.ErrorContext(ctx, "cannot rebuild the views", "error", err)
		}
		return err
	}
	w.current.Store(true)
	w.logger.InfoContext(ctx, "rebuilt the views", "position", w.Position())
	return nil
}

// catchUp checks that the log still holds the views' last event, and applies what follows it.
func (w *writer) catchUp(ctx context.Context) error {
	head := w.views.Head()
	// A restore begins only on an empty ledger, so there is no other time to look for one.
	if head.Position == 0 || !w.current.Load() {
		if last, err := Extent(ctx, w.store); err != nil || last == 0 && head.Position == 0 {
			return err
		}
	}
	if head.Position > 0 {
		records, err := w.store.Read(ctx, head.Position-1, 2)
		switch {
		case err != nil:
			return err
		case len(records) == 0 || records[0].Head() != head:
			return fmt.Errorf("%w: it does not hold event %d, the last that the views applied; if the store was restored, restart this instance with --accept-ledger", ErrOtherLog, head.Position)
		case len(records) == 1:
			// A read may return fewer records than there are, so ask once more.
			if last, err := w.store.Head(ctx); err != nil || last == head.Position {
				return err
			}
		}
	}
	return w.applyLog(ctx)
}

// follow tells the writer when the log grows, or may have, so that the views of
// an idle instance stay current too.
func (w *writer) follow(ctx context.Context) {
	if w.WaitReady(ctx) != nil {
		return
	}
	for ctx.Err() == nil {
		position, err := w.store.Wait(ctx, max(w.heard.Load(), w.Position()))
		if err != nil {
			w.nudge()
			sleep(ctx, retryInterval)
			continue
		}
		w.heard.Store(position)
		w.wake()
	}
}

// nudge makes the writer look at the log.
func (w *writer) nudge() {
	w.doubt.Store(true)
	w.wake()
}

func (w *writer) wake() {
	select {
	case w.news <- struct{}{}:
	default:
	}
}
