package relay

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/retry"
)

const (
	firstRetry = 500 * time.Millisecond
	maxRetry   = time.Hour
	retryFor   = 72 * time.Hour

	// holdOrder is how long later events wait behind a healthy destination's first
	// failure. It covers three retries, so that a brief fault reorders nothing.
	holdOrder = 4 * time.Second
	// After deadStreak events have failed in a row, new ones go one per deadPace.
	deadStreak = 10
	deadPace   = time.Second
	// maxStall is the longest wait before the next try of an event that cannot be set aside.
	maxStall = 15 * time.Second

	// These bounds keep progress within one slot, however long a destination is dead.
	maxAttempts = 20
	maxRetrying = 200
	maxFailed   = 300
)

// progress is all that a relay remembers of one destination. Its methods decide
// what follows from each attempt, and do no I/O.
type progress struct {
	Cursor       int64     `json:"cursor"`
	Redelivered  int64     `json:"obeyed"` // requests for redelivery up to this position have been acted on
	Attempts     []Attempt `json:"attempts,omitempty"`
	Failed       []Failure `json:"failed,omitempty"`
	UnlistedFrom int64     `json:"unlisted_from,omitzero"`

	Streak     int       `json:"streak,omitzero"`      // first attempts that failed since the last success
	HoldUntil  time.Time `json:"hold_until,omitzero"`  // the event after the cursor waits until then
	QuietUntil time.Time `json:"quiet_until,omitzero"` // everything waits until then, as the destination asked
}

func cursorSlot(destination string) string { return "cursor/" + destination }

// loadProgress also returns the slot's version. A destination without one starts after the given position.
func loadProgress(ctx context.Context, slots storage.Slots, destination string, start int64) (progress, int64, error) {
	slot, err := slots.Load(ctx, cursorSlot(destination))
	if err != nil || slot.Version == 0 {
		return progress{Cursor: start, Redelivered: start}, 0, err
	}
	var p progress
	if err := json.Unmarshal(slot.Value, &p); err != nil {
		return p, 0, fmt.Errorf("reading the slot %s: %w", slot.Name, err)
	}
	return p, slot.Version, nil
}

func saveProgress(ctx context.Context, slots storage.Slots, destination string, p progress, version int64) (int64, error) {
	value, err := json.Marshal(p)
	if err != nil {
		return 0, err
	}
	return slots.Swap(ctx, storage.Slot{Name: cursorSlot(destination), Value: value, Version: version})
}

// retryDelay doubles with each failure. Jitter spreads out the retries of events that failed together.
func retryDelay(failures int, most time.Duration) time.Duration {
	return retry.Backoff{First: firstRetry, Max: most, Jitter: 0.2}.Delay(failures - 1)
}

func (p *progress) note(a Attempt) {
	p.Attempts = slices.Insert(p.Attempts[:min(len(p.Attempts), maxAttempts-1)], 0, a)
}

// pass marks an event as done: the one after the cursor, or one that had failed.
func (p *progress) pass(position int64) {
	p.Cursor = max(p.Cursor, position)
	p.Failed = slices.DeleteFunc(p.Failed, func(f Failure) bool { return f.Position == position })
}

// delivered records a success, of a retry or of the event after the cursor.
func (p *progress) delivered(a Attempt, now time.Time) {
	p.pass(a.Position)
	p.accepted(a, now)
}

// accepted records a success and leaves the cursor alone. It shows that the destination
// is up, so what failed while it may have been down gets one retry ahead of its schedule.
func (p *progress) accepted(a Attempt, now time.Time) {
	p.note(a)
	p.Streak, p.HoldUntil = 0, time.Time{}
	for i := range p.Failed {
		if f := &p.Failed[i]; f.retrying() && !f.Overtaken {
			f.Overtaken, f.NextAttemptAt.Time = true, now
		}
	}
}

// failed records a failure, of a retry or of the event after the cursor.
func (p *progress) failed(a Attempt, why Rejection, inOrder bool, now time.Time) {
	p.note(a)
	p.quiet(why.RetryAfter, now)
	if _, listed := p.find(a.Position); !listed {
		p.Streak++
		retrying := p.retrying()
		if inOrder || !p.makeRoom(why) {
			p.HoldUntil = now.Add(retryDelay(p.Streak, maxStall))
			return
		}
		switch {
		case p.Streak >= deadStreak:
			p.HoldUntil = now.Add(deadPace)
		case retrying == 0 && !why.Final:
			p.HoldUntil = now.Add(holdOrder)
		}
		p.Cursor = a.Position
		p.list(Failure{EventRef: a.EventRef, FirstFailedAt: now})
	}
	p.reschedule(a, why, now)
}

// quiet has everything wait for at least so long.
func (p *progress) quiet(wait time.Duration, now time.Time) {
	if until := now.Add(min(wait, maxRetry)); wait > 0 && until.After(p.QuietUntil) {
		p.QuietUntil = until
	}
}

// redeliver acts on a request for redelivery.
func (p *progress) redeliver(r domain.RedeliveryRequest, now time.Time) {
	p.Streak, p.HoldUntil, p.QuietUntil = 0, time.Time{}, time.Time{}
	if r.FromPosition == nil {
		for i := range p.Failed {
			p.Failed[i].NextAttemptAt.Time = now
		}
		return
	}
	p.Cursor = min(p.Cursor, *r.FromPosition-1)
	p.Failed = slices.DeleteFunc(p.Failed, func(f Failure) bool { return f.Position > p.Cursor })
	if p.UnlistedFrom > p.Cursor {
		p.UnlistedFrom = 0
	}
}

// due returns the position of the retry that has been due longest, if any is.
func (p *progress) due(now time.Time) (position int64, found bool) {
	if now.Before(p.QuietUntil) {
		return 0, false
	}
	for _, f := range slices.Backward(p.Failed) {
		if f.NextAttemptAt.Reached(now) {
			position, found, now = f.Position, true, f.NextAttemptAt.Time
		}
	}
	return position, found
}

// allDue returns the positions of the retries that are due, in ledger order.
func (p *progress) allDue(now time.Time) (positions []int64) {
	for _, f := range p.Failed {
		if f.NextAttemptAt.Reached(now) && !now.Before(p.QuietUntil) {
			positions = append(positions, f.Position)
		}
	}
	return positions
}

// held reports whether the event after the cursor must wait.
func (p *progress) held(now time.Time) bool {
	return now.Before(p.HoldUntil) || now.Before(p.QuietUntil)
}

// next is when an attempt is next due, if any is.
func (p *progress) next(behind bool) (at domain.NullTime) {
	if behind {
		at.Time = p.HoldUntil
	}
	for _, f := range p.Failed {
		if f.retrying() && (at.IsZero() || f.NextAttemptAt.Before(at.Time)) {
			at = f.NextAttemptAt
		}
	}
	if (behind || !at.IsZero()) && at.Before(p.QuietUntil) {
		at.Time = p.QuietUntil
	}
	return at
}
