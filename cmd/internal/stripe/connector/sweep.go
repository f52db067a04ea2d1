package connector

import (
	"context"
	"fmt"
	"time"

	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/internal/retry"
)

const (
	cursorSlot = "stripe/cursor"
	// overlap is how far a sweep reaches back before its cursor, for clocks that differ and for events that are listed late.
	overlap = 5 * time.Minute
	// addAtOnce is how many items a sweep collects before it stores them.
	addAtOnce = 500
	// largeBacklog is about five minutes of work. Above it, a sweep postpones the drafts that are nearly due.
	largeBacklog = 2000
)

// A cursor says when the last complete sweep and the last daily comparison began.
type cursor struct {
	Swept    object.Time `json:"swept"`
	Compared object.Time `json:"compared"`
}

// keepSweeping sweeps at once, and then after a pause that doubles until it is the sweep interval.
// After each complete sweep it signals swept, if that has room.
func (c *Connector) keepSweeping(ctx context.Context, firstPause time.Duration, swept chan<- struct{}) {
	pauses := retry.Backoff{First: firstPause, Max: c.config.SweepInterval}
	for sweeps, failures := 0, 0; ctx.Err() == nil; {
		if err := c.sweep(ctx); err == nil {
			select {
			case swept <- struct{}{}:
			default:
			}
			pauses.Wait(ctx, sweeps)
			sweeps, failures = sweeps+1, 0
		} else if ctx.Err() == nil {
			c.failed(fmt.Errorf("sweeping: %w", err))
			retry.Backoff{First: time.Second, Max: c.config.SweepInterval}.Wait(ctx, failures)
			failures++
		}
	}
}

// sweep finds what no webhook has told of. The cursor moves only once all of that is in the inbox.
func (c *Connector) sweep(ctx context.Context) error {
	at, version, err := loadSlot[cursor](ctx, c.slots, cursorSlot)
	if err != nil {
		return err
	}
	if version == 0 {
		at = cursor{c.tie.Since, c.tie.Since}
	}
	now := object.Time(time.Now().Unix())
	if c.shadow != nil {
		err = c.sweepFinalized(ctx, at.Swept)
	} else if err = c.sweepDrafts(ctx); err == nil {
		err = c.sweepRemedies(ctx)
	}
	if err == nil {
		err = c.sweepEvents(ctx, at.Swept.UTC().Add(-overlap))
	}
	if err == nil && c.shadow == nil && now.UTC().Sub(at.Compared.UTC()) >= day {
		err, at.Compared = c.compareBothWays(ctx, at.Compared.UTC()), now
	}
	if err != nil {
		return err
	}
	at.Swept = now
	return saveSlot(ctx, c.slots, cursorSlot, version, at)
}

func (c *Connector) sweepDrafts(ctx context.Context) error {
	backlog, err := c.inbox.Backlog(ctx)
	if err != nil {
		return err
	}
	return c.collect(ctx, func(add func(item) error) error {
		return c.stripe.Drafts(ctx, func(draft object.BilledInvoice) error {
			it := itemOfInvoice(draft)
			if settled, err := c.isSettled(ctx, it.ID, it.Note); settled || err != nil {
				return err
			}
			if backlog.Waiting > largeBacklog {
				if err := c.postpone(ctx, draft, 2*c.config.SweepInterval); err != nil {
					c.failed(err)
				}
			}
			return add(it)
		})
	})
}

func (c *Connector) sweepEvents(ctx context.Context, since time.Time) error {
	var added []string
	err := c.collect(ctx, func(add func(item) error) error {
		return c.stripe.Events(ctx, since, eventTypes, func(event object.Event) error {
			if c.delivered.has(event.ID) {
				return nil
			}
			items, _ := itemsOf(event) // an event that names no object has nothing to look at
			// Shadow mode waits until an invoice is finalized.
			if len(items) == 0 || c.shadow != nil && items[0].Note.Draft {
				return nil
			}
			if len(added) < len(c.delivered) {
				added = append(added, event.ID)
			}
			return add(items[0])
		})
	})
	if err == nil {
		for _, id := range added {
			c.delivered.add(id)
		}
	}
	return err
}

// collect stores the items that a search finds, some hundreds at a time. It stores them even if the search fails later.
func (c *Connector) collect(ctx context.Context, search func(add func(item) error) error) error {
	var found []item
	err := search(func(it item) error {
		if found = append(found, it); len(found) < addAtOnce {
			return nil
		}
		defer func() { found = nil }()
		return c.inbox.Add(ctx, found...)
	})
	if err := c.inbox.Add(ctx, found...); err != nil {
		return err
	}
	return err
}
