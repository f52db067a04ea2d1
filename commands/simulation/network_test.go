package simulation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

var errLost = errors.New("lost in the network")

// A call is a request to the store that waits for the scheduler.
type call struct {
	link    *link
	kind    string
	perform func() error
	outcome chan error
}

// The network holds every call that is under way.
type network struct {
	mu    sync.Mutex
	calls []*call
}

// take removes one call. They are sorted first, so that the choice depends on
// the seed and not on which goroutine happened to run first.
func (n *network) take(pick func(int) int) *call {
	n.mu.Lock()
	defer n.mu.Unlock()
	if len(n.calls) == 0 {
		return nil
	}
	slices.SortStableFunc(n.calls, func(a, b *call) int {
		return cmp.Or(cmp.Compare(a.link.instance, b.link.instance), cmp.Compare(a.kind, b.kind))
	})
	i := pick(len(n.calls))
	taken := n.calls[i]
	n.calls = slices.Delete(n.calls, i, i+1)
	return taken
}

// A link is one life of one instance's connection to the real store.
type link struct {
	commands.Store
	network  *network
	instance int
	deaf     bool // it hears no news, and so is usually stale
	dead     atomic.Bool
	direct   atomic.Bool // calls pass without the scheduler
	wakesAt  atomic.Pointer[time.Time]
}

// send stays in the network even if its caller gives up, as a real request would.
func send[T any](ctx context.Context, l *link, kind string, perform func(context.Context) (T, error)) (none T, _ error) {
	switch l.awake(); {
	case l.dead.Load():
		return none, errLost
	case l.direct.Load():
		return perform(ctx)
	}
	var value T
	c := &call{link: l, kind: kind, outcome: make(chan error, 1), perform: func() (err error) {
		value, err = perform(context.WithoutCancel(ctx))
		return err
	}}
	l.network.mu.Lock()
	l.network.calls = append(l.network.calls, c)
	l.network.mu.Unlock()
	select {
	case err := <-c.outcome:
		if err != nil {
			return none, err
		}
		return value, nil
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func (l *link) Append(ctx context.Context, records []journal.Record) error {
	_, err := send(ctx, l, "append", func(ctx context.Context) (struct{}, error) { return struct{}{}, l.Store.Append(ctx, records) })
	return err
}

func (l *link) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	return send(ctx, l, "read", func(ctx context.Context) ([]journal.Record, error) { return l.Store.Read(ctx, after, limit) })
}

func (l *link) Head(ctx context.Context) (int64, error) { return send(ctx, l, "head", l.Store.Head) }

func (l *link) Wait(ctx context.Context, after int64) (int64, error) {
	if l.deaf {
		<-ctx.Done()
		return 0, ctx.Err()
	}
	return l.Store.Wait(ctx, after)
}
