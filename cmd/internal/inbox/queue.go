package inbox

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	"github.com/couponry/couponry/cmd/internal/slotmap"
	"github.com/couponry/couponry/internal/retry"
)

const (
	workers = 16
	// pollInterval is how soon the queue notices what other instances have added.
	pollInterval = 5 * time.Second
	// workTimeout bounds one attempt, so that an object cannot hold up the others of its lane for long.
	workTimeout = 5 * time.Minute
	// storePause is how long a lane rests after the store has failed.
	storePause = time.Second
)

var backoff = retry.Backoff{First: 500 * time.Millisecond, Max: 2 * time.Minute, Jitter: 0.25}

// A lane is one part of the inbox. All of a customer's items are in one lane, and a lane has one item
// at work at a time. The queue keeps only each lane's next item, so its memory does not grow with the backlog.
type lane[N Note[N]] struct {
	busy bool
	next *entry[N]
	// readAt is when the lane must be read again.
	readAt time.Time
}

type queue[N Note[N]] struct {
	*Inbox[N]
	work   func(context.Context, Item[N]) error
	failed func(error)
	lanes  [slotmap.Parts]lane[N]
}

// Work calls work for each item until the context is done. It takes the earliest deadline first, and one
// item of a customer at a time. If work fails, the error goes to failed and the item is tried again later.
func (in *Inbox[N]) Work(ctx context.Context, work func(context.Context, Item[N]) error, failed func(error)) {
	q := &queue[N]{Inbox: in, work: work, failed: failed}
	var running sync.WaitGroup
	defer running.Wait()
	type result struct {
		part int
		lane lane[N]
	}
	finished := make(chan result, workers)
	for busy := 0; ctx.Err() == nil; {
		var timer <-chan time.Time
		if busy < workers {
			timer = time.After(time.Until(q.refresh(ctx)))
		}
		for ; busy < workers; busy++ {
			part, found := q.mostUrgent()
			if !found {
				break
			}
			e := *q.lanes[part].next
			q.lanes[part] = lane[N]{busy: true}
			running.Go(func() { finished <- result{part, q.attempt(ctx, part, e)} })
		}
		select {
		case r := <-finished:
			q.lanes[r.part] = r.lane
			busy--
		case <-in.wake:
		case <-timer:
		case <-ctx.Done():
		}
	}
}

// refresh reads the idle lanes that may have changed, and returns when the next read is due.
func (q *queue[N]) refresh(ctx context.Context) time.Time {
	due := time.Now().Add(pollInterval)
	for part := range q.lanes {
		l := &q.lanes[part]
		if l.busy {
			continue // it is read when its work ends
		}
		if q.takeChanged(part) || !time.Now().Before(l.readAt) {
			*l = q.read(ctx, part)
		}
		if l.readAt.Before(due) {
			due = l.readAt
		}
	}
	return due
}

// takeChanged reports whether this instance has added to a part since the last call.
func (q *queue[N]) takeChanged(part int) bool {
	bit := uint64(1) << part
	return q.changed.And(^bit)&bit != 0
}

func (q *queue[N]) read(ctx context.Context, part int) lane[N] {
	entries, err := q.entries.Read(ctx, part)
	if err != nil && ctx.Err() == nil {
		q.failed(err)
	}
	return laneOf(entries)
}

func laneOf[N Note[N]](entries map[string]entry[N]) lane[N] {
	now := time.Now()
	l := lane[N]{readAt: now.Add(pollInterval)}
	for _, e := range entries {
		switch {
		case e.NotBefore.After(now):
			if e.NotBefore.Before(l.readAt) {
				l.readAt = e.NotBefore
			}
		case l.next == nil || cmp.Or(cmp.Compare(e.Item.Deadline, l.next.Item.Deadline), cmp.Compare(e.Item.ID, l.next.Item.ID)) < 0:
			l.next = new(e)
		}
	}
	return l
}

func (q *queue[N]) mostUrgent() (part int, found bool) {
	for i, l := range q.lanes {
		if l.next != nil && (!found || l.next.Item.Deadline < q.lanes[part].next.Item.Deadline) {
			part, found = i, true
		}
	}
	return part, found
}

// attempt works on an item, and then removes it or puts it off. It returns the lane as that write left it.
func (q *queue[N]) attempt(ctx context.Context, part int, e entry[N]) (after lane[N]) {
	failure := q.guarded(ctx, e.Item)
	if ctx.Err() != nil {
		return lane[N]{}
	}
	if failure != nil {
		q.failed(fmt.Errorf("%s: %w", e.Item.key(), failure))
	}
	err := q.entries.Update(ctx, part, func(entries map[string]entry[N]) bool {
		defer func() { after = laneOf(entries) }()
		q.takeChanged(part) // the entries have all that was added so far
		stored, found := entries[e.Item.key()]
		switch {
		case found && failure != nil:
			stored.NotBefore = time.Now().Add(backoff.Delay(stored.Item.Failures))
			stored.Item.Failures++
			entries[e.Item.key()] = stored
		case found && stored.Stamp == e.Stamp:
			delete(entries, e.Item.key())
		default:
			return false
		}
		return true
	})
	if err != nil && ctx.Err() == nil {
		q.failed(err)
		retry.Sleep(ctx, storePause)
		return lane[N]{} // it is read again at once
	}
	return after
}

// guarded turns a panic into an error. The item is durable, so a panic would otherwise recur at every start.
func (q *queue[N]) guarded(ctx context.Context, item Item[N]) (err error) {
	ctx, cancel := context.WithTimeout(ctx, workTimeout)
	defer cancel()
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("panic: %v\n%s", recovered, debug.Stack())
		}
	}()
	return q.work(ctx, item)
}
