// Package retry holds the back-off that every retry loop of Couponry uses.
package retry

import (
	"context"
	"math/rand/v2"
	"time"
)

// A Backoff is a delay that doubles with each retry. It has no state, so a count
// of retries that was stored gives the right delay after a restart.
type Backoff struct {
	First, Max time.Duration
	// Jitter, from 0 to 1, is the largest share of a delay that is taken off at random.
	Jitter float64
}

// Delay is how long to wait after so many earlier retries.
func (b Backoff) Delay(retries int) time.Duration {
	delay := b.Max
	if b.First <= b.Max>>retries {
		delay = b.First << retries
	}
	return delay - time.Duration(b.Jitter*rand.Float64()*float64(delay))
}

// Wait sleeps for the delay after so many earlier retries.
func (b Backoff) Wait(ctx context.Context, retries int) { Sleep(ctx, b.Delay(retries)) }

// Sleep returns after a while, or once the context is done.
func Sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
