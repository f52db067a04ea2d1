package relay

import (
	"context"
	"net/http"
	"slices"
	"time"
)

const (
	// An event holds its customer back through heldRetries retries, which take about holdOrder.
	heldRetries = 3
	// A 429 is about the endpoint, so the event keeps its place. After heldThrottles
	// of them, it gives way if the endpoint is accepting other events.
	heldThrottles = 10
	// heldOutage is how long events keep their places while the endpoint is down, so that restarting it reorders nothing.
	heldOutage = time.Minute
)

// finish records the outcome of one of the window's requests.
func (r *relay) finish(ctx context.Context, o outcome) {
	w, d, now := &r.window, o.delivery, r.Now()
	d.sending, r.unsaved = false, true
	delete(w.busy, d.customer)
	if !o.attempt.Delivered && ctx.Err() != nil { // we are stopping, which is no fault of the endpoint's
		return
	}
	r.logAttempt(ctx, o.attempt)
	if o.attempt.Delivered {
		r.progress.accepted(o.attempt, now)
		w.throttle.succeeded()
		w.acceptedAt = now
		r.complete(d)
		return
	}
	if r.progress.note(o.attempt); o.why.Gone {
		return
	}
	throttled := o.why.Status == http.StatusTooManyRequests
	if throttled && w.throttle.refused(o.cuts) && o.why.RetryAfter == 0 {
		r.progress.quiet(retryDelay(w.throttle.pauses, maxStall), now)
	}
	r.progress.quiet(o.why.RetryAfter, now)
	othersAccepted := d.attempts() > 0 && w.acceptedAt.After(d.last.attempt.At) // since the attempt before this one
	switch {
	case d.listed:
		d.done = true
		r.progress.reschedule(o.attempt, o.why, now)
	case throttled:
		d.throttles++
		d.givesWay = o.why.Final || d.throttles >= heldThrottles && othersAccepted
		d.retryLater(o, now)
	default:
		if d.failures++; d.failures == 1 {
			r.progress.Streak++
		}
		d.retryLater(o, now)
		if held := now.Sub(d.firstFailedAt); unreachable(o.why) && !othersAccepted {
			d.givesWay = held >= heldOutage
		} else {
			d.givesWay = o.why.Final || d.failures > heldRetries || held >= holdOrder
		}
	}
}

// unreachable reports whether a failure suggests that the endpoint is down, rather than that it refuses the event.
func unreachable(why Rejection) bool {
	return !why.Final && slices.Contains([]int{0, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout}, why.Status)
}

func (d *delivery) retryLater(o outcome, now time.Time) {
	if d.attempts() == 1 {
		d.firstFailedAt = now
	}
	d.last, d.notBefore = o, now.Add(retryDelay(d.attempts(), maxStall))
}

// complete marks an event as needing no more attempts.
func (r *relay) complete(d *delivery) {
	if d.done, r.unsaved = true, true; d.listed {
		r.progress.pass(d.event.Position)
	}
}

// moveCursor moves the cursor up to the oldest event that is neither done nor ready to be set aside.
func (r *relay) moveCursor() {
	w := &r.window
	w.retries = slices.DeleteFunc(w.retries, func(d *delivery) bool { return d.done })
	for len(w.events) > 0 {
		if d := w.events[0]; !d.done {
			if d.sending || !d.givesWay || !r.progress.makeRoom(d.last.why) {
				return
			}
			r.progress.list(Failure{EventRef: d.last.attempt.EventRef, Attempts: d.attempts() - 1, FirstFailedAt: d.firstFailedAt})
			r.progress.reschedule(d.last.attempt, d.last.why, r.Now())
		}
		r.progress.Cursor, r.unsaved = r.progress.Cursor+1, true
		w.removeFirst()
	}
}

// restartWindow prepares the window for a request for redelivery. One from
// a position empties it, and any other has its failed events tried at once.
func (r *relay) restartWindow(ctx context.Context, fromPosition bool) {
	if r.settle(ctx); fromPosition {
		r.window.clear()
	}
	for _, d := range r.window.events {
		d.notBefore = time.Time{}
	}
}
