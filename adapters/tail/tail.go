// Package tail shares one subscription to a remote log among all who wait for
// its news. The adapters of shared stores embed a [Tail].
//
// Deprecated: This package is for Couponry's own use, and is not meant for import. What it
// has released keeps working.
package tail

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/projections"
)

const (
	// PollInterval is how often a subscription asks for the head. That makes up
	// for lost news, and tells a quiet log from a silent network.
	PollInterval = time.Second
	// PollTimeout is how long the answer may take before the store counts as lost.
	PollTimeout = 2 * time.Second

	requestBuffer = 256
)

var errClosed = errors.New("the store is closed")

// A Follow function tells a feed where the log ends and all that happens from
// then on. It returns an error once it loses the store or its context is done.
type Follow func(ctx context.Context, feed *Feed) error

// A Tail subscribes when someone first waits, and again after each loss.
type Tail struct {
	follow   Follow
	requests chan commands.TurnRequest
	running  sync.WaitGroup

	mu     sync.Mutex
	feed   *Feed
	closed bool
}

// New returns a tail that has not subscribed yet.
func New(follow Follow) *Tail {
	return &Tail{follow: follow, requests: make(chan commands.TurnRequest, requestBuffer)}
}

// Wait implements [commands.Log].
func (t *Tail) Wait(ctx context.Context, after int64) (int64, error) {
	feed, err := t.subscribe()
	if err != nil {
		return 0, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(feed.live, func() { cancel(context.Cause(feed.live)) })()
	position, err := feed.head.Wait(ctx, after)
	if err != nil {
		return 0, context.Cause(ctx)
	}
	return position, nil
}

// Claims implements [commands.TurnChannel].
func (t *Tail) Claims() <-chan commands.TurnRequest { return t.requests }

func (t *Tail) subscribe() (*Feed, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed {
		return nil, errClosed
	}
	if t.feed == nil || t.feed.live.Err() != nil {
		// A new feed starts from nothing, as the log may have been restored to an earlier point.
		feed := &Feed{requests: t.requests}
		feed.live, feed.end = context.WithCancelCause(context.Background())
		t.running.Go(func() { feed.end(t.follow(feed.live, feed)) })
		t.feed = feed
	}
	return t.feed, nil
}

// Stop ends the subscription and fails those who wait.
func (t *Tail) Stop() {
	t.mu.Lock()
	t.closed = true
	if t.feed != nil {
		t.feed.end(errClosed)
	}
	t.mu.Unlock()
	t.running.Wait()
}

// A Feed takes the news of one subscription. Its methods never block.
type Feed struct {
	live     context.Context
	end      context.CancelCauseFunc
	requests chan<- commands.TurnRequest

	raising sync.Mutex
	head    projections.Watermark
}

// Reached says that the log holds a position. Older news may follow newer.
func (f *Feed) Reached(position int64) {
	f.raising.Lock()
	defer f.raising.Unlock()
	if position > f.head.Get() {
		f.head.Set(position)
	}
}

// Claimed passes a turn request on. It drops the request if nobody is reading them.
func (f *Feed) Claimed(request commands.TurnRequest) {
	select {
	case f.requests <- request:
	default:
	}
}
