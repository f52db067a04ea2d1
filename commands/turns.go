package commands

import (
	"context"
	"crypto/rand"
	"slices"
	"time"
)

const (
	// shortTurn is how long the others hold back for the first in line, which may
	// have died. Each overrun doubles it, up to maxOverruns times.
	shortTurn   = 250 * time.Millisecond
	maxOverruns = 3
	// maxTurnWait is how long a writer stays in line before it tries its luck.
	maxTurnWait = 3 * time.Second
	// announceTimeout keeps a silent store from delaying a 503 by much.
	announceTimeout = time.Second
)

// A line is the instances that wait to write, as this one has heard of them.
//
// Left to race, a busy instance wins every time, because a loser must catch up
// before it tries again. So a loser gets in line, and while anyone is in line,
// everyone writes in turn. An instance that meets no rival sends no claim.
// Appends stay conditional, so a line that is wrong costs only time.
//
// It belongs to the writer's goroutine.
type line struct {
	intercom Intercom     // nil if the store is not shared
	claims   <-chan Claim // likewise

	ours     Claim // Done unless we have joined
	waiting  []Claim
	turnEnds time.Time // for the first who is waiting
}

func newLine(store Store) line {
	l := line{ours: Claim{ID: rand.Text(), Done: true}}
	if intercom, ok := store.(Intercom); ok {
		l.intercom, l.claims = intercom, intercom.Claims()
	}
	return l
}

// hear lets an instance's claim replace its last, which makes up for one that was lost.
func (l *line) hear(claim Claim) {
	turnPasses := len(l.waiting) == 0 || l.waiting[0].ID == claim.ID
	l.waiting = slices.DeleteFunc(l.waiting, func(c Claim) bool { return c.ID == claim.ID })
	if !claim.Done {
		l.waiting = append(l.waiting, claim)
	}
	if turnPasses && len(l.waiting) > 0 {
		l.turnEnds = time.Now().Add(shortTurn << min(l.waiting[0].Overruns, maxOverruns))
	}
}

// first returns the instance whose turn it is, or "" if nobody is in line.
func (l *line) first() string {
	for more := true; more; {
		select {
		case claim := <-l.claims:
			l.hear(claim)
		default:
			more = false
		}
	}
	if len(l.waiting) > 0 && time.Now().After(l.turnEnds) {
		l.hear(Claim{ID: l.waiting[0].ID, Done: true})
	}
	if len(l.waiting) == 0 {
		return ""
	}
	return l.waiting[0].ID
}

// join goes to the back of the line, and reports whether the others have been told.
func (l *line) join(ctx context.Context) bool {
	if !l.ours.Done {
		l.ours.Overruns++
	}
	l.ours.Done = false
	return l.announce(ctx)
}

// leave gives up our turn, or our place. If the others do not hear of it, it runs out.
func (l *line) leave(ctx context.Context) {
	if !l.ours.Done {
		l.ours = Claim{ID: l.ours.ID, Done: true}
		l.announce(ctx)
	}
}

// announce drops our place at once. A new one counts from when we hear of it, as it does for the others.
func (l *line) announce(ctx context.Context) bool {
	l.hear(Claim{ID: l.ours.ID, Done: true})
	ctx, cancel := context.WithTimeout(ctx, announceTimeout)
	defer cancel()
	return l.intercom.Announce(ctx, l.ours) == nil
}

// awaitTurn gets in line, and reports whether our turn has just come. It
// returns at once if the turn is ours already, or there is no line to be had.
func (w *writer) awaitTurn(ctx context.Context) bool {
	l := &w.line
	if l.intercom == nil || !l.ours.Done && l.first() == l.ours.ID || !l.join(ctx) {
		return false
	}
	impatient := time.After(maxTurnWait)
	for first := l.first(); first != l.ours.ID; first = l.first() {
		wait := time.Until(l.turnEnds)
		if first == "" {
			wait = shortTurn // for our own claim to come back
		}
		select {
		case claim := <-l.claims:
			l.hear(claim)
		case <-w.news:
			// Reads go on meanwhile. A failure here is met again by the commit.
			if w.refresh(ctx) != nil {
				return false
			}
		case <-time.After(wait):
			if first == "" {
				return false
			}
		case <-impatient:
			return false
		}
	}
	// The turn may have come before the news of the last one's append.
	w.doubt.Store(true)
	return true
}
