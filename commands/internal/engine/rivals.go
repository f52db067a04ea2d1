package engine

import (
	"context"
	"crypto/rand"
	"maps"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
)

const (
	// shortWait is how long others wait for an instance, so that a dead one holds up nobody for long.
	// An instance that did not finish in time gets twice as long, up to maxOverruns times.
	shortWait   = 250 * time.Millisecond
	maxOverruns = 3
	// announceTimeout keeps a silent store from delaying a 503 by much.
	announceTimeout = time.Second
)

// rivals are the other instances that have asked this one to hold its appends back.
//
// Nearly all writes go through the leader, so there are usually none. But an instance that appends
// directly would lose every race with a busy one, because it must catch up before it tries again.
// So the loser asks the others to wait. Each append still checks where the log ends, so a lost
// request only costs time.
//
// It belongs to the writer's goroutine.
type rivals struct {
	channel  storage.TurnChannel        // nil if the store is not shared
	requests <-chan storage.TurnRequest // likewise

	until     map[string]time.Time // when each rival's request runs out
	ours      storage.TurnRequest  // Done unless we have asked
	oursUntil time.Time
}

func newRivals(store storage.Store) rivals {
	r := rivals{until: map[string]time.Time{}, ours: storage.TurnRequest{ID: rand.Text(), Done: true}}
	if channel, ok := store.(storage.TurnChannel); ok {
		r.channel, r.requests = channel, channel.Claims()
	}
	return r
}

func endOf(request storage.TurnRequest) time.Time {
	return time.Now().Add(shortWait << min(request.Overruns, maxOverruns))
}

func (r *rivals) hear(request storage.TurnRequest) {
	if request.Done {
		delete(r.until, request.ID)
	} else if request.ID != r.ours.ID {
		r.until[request.ID] = endOf(request)
	}
}

// waiting reports whether another instance has asked this one to wait.
func (r *rivals) waiting() bool {
	for len(r.requests) > 0 {
		r.hear(<-r.requests)
	}
	maps.DeleteFunc(r.until, func(_ string, until time.Time) bool { return !time.Now().Before(until) })
	return len(r.until) > 0
}

// none reports whether no instance, this one included, is waiting to append.
func (r *rivals) none() bool { return r.ours.Done && !r.waiting() }

func (r *rivals) ask(ctx context.Context) {
	if !r.ours.Done {
		r.ours.Overruns++
	}
	r.ours.Done = false
	r.announce(ctx)
	r.oursUntil = endOf(r.ours)
}

// withdraw lets the others go on. If the message is lost, the request simply runs out.
func (r *rivals) withdraw(ctx context.Context) {
	if !r.ours.Done {
		r.ours = storage.TurnRequest{ID: r.ours.ID, Done: true}
		r.announce(ctx)
	}
}

func (r *rivals) announce(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, announceTimeout)
	defer cancel()
	_ = r.channel.Announce(ctx, r.ours) // without it, this instance races as it would have
}

// giveWay asks the other instances to wait for this one, and waits for those that asked earlier.
// It returns false at once if our last request still holds, or the store carries no requests.
func (e *Engine) giveWay(ctx context.Context) bool {
	r := &e.rivals
	if r.channel == nil || !r.ours.Done && time.Now().Before(r.oursUntil) {
		return false
	}
	var earlier map[string]time.Time
	if r.waiting() {
		earlier = maps.Clone(r.until)
	}
	r.ask(ctx)
	for id, until := range earlier {
		for r.waiting() && r.until[id].Equal(until) {
			select {
			case request := <-r.requests:
				r.hear(request)
			case <-e.wakeUp:
				// Reads go on meanwhile. A failure here is met again by the commit.
				if e.refresh(ctx) != nil {
					return false
				}
			case <-time.After(time.Until(until)):
			}
		}
	}
	// A rival can withdraw before we hear of its append.
	e.mayBeBehind.Store(true)
	return true
}
