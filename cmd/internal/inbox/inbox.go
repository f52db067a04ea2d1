// Package inbox is a durable list of the objects in a billing system that need a look, and the queue
// that works through them. It knows no particular billing system.
//
// Any instance can add to the inbox. One instance at a time should work on it. An item stays until
// its work has succeeded, so the work must be safe to repeat.
package inbox

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/cmd/internal/slotmap"
	"github.com/couponry/couponry/commands"
)

// A Note is what an item carries to its work.
type Note[N any] interface {
	// Merge returns the note for an object that was added again while it was waiting.
	Merge(N) N
}

// An Item asks for one object to be looked at. N is the type of its note.
type Item[N Note[N]] struct {
	Kind     string `json:"kind"`
	ID       string `json:"id"`
	Customer string `json:"customer,omitzero"`
	// Deadline orders the work. It is in seconds since 1970.
	Deadline int64 `json:"deadline"`
	Note     N     `json:"note,omitzero"`
	// Failures counts the attempts that have failed.
	Failures int `json:"failures,omitzero"`
}

func (i Item[N]) key() string { return i.Kind + " " + i.ID }

type entry[N Note[N]] struct {
	Item      Item[N]   `json:",inline"`
	NotBefore time.Time `json:"not_before,omitzero"`
	// Stamp changes each time that the item is added. Work that began before then does not remove the item.
	Stamp uint32 `json:"stamp"`
}

// An Inbox is safe for concurrent use.
type Inbox[N Note[N]] struct {
	entries *slotmap.Map[entry[N]]
	// changed has a bit for each part that this instance has added to since the queue last read it.
	changed atomic.Uint64
	wake    chan struct{}

	gatherings [slotmap.Parts]gathering[N]
}

// New returns the inbox that is stored under a name.
func New[N Note[N]](slots commands.Slots, name string) *Inbox[N] {
	return &Inbox[N]{entries: slotmap.New[entry[N]](slots, name), wake: make(chan struct{}, 1)}
}

// Add stores items durably. An object that is already waiting keeps one item, with the earlier deadline.
// Add fails with [slotmap.ErrFull] if there is no room.
func (in *Inbox[N]) Add(ctx context.Context, items ...Item[N]) error {
	byPart := map[int][]Item[N]{}
	for _, item := range items {
		part := slotmap.PartOf(item.Customer)
		byPart[part] = append(byPart[part], item)
	}
	for part, items := range byPart {
		if err := in.addTo(ctx, part, items); err != nil {
			return err
		}
	}
	return nil
}

// A batch is the items that callers have brought for one part while its last write was under way.
// A write costs as much as its part is large, so a burst of events shares its writes.
type batch[N Note[N]] struct {
	items   []Item[N]
	written chan struct{}
	err     error
}

// A gathering has the batch of a part that callers can still join, if there is one, and its latest batch.
type gathering[N Note[N]] struct {
	mu         sync.Mutex
	open, last *batch[N]
}

// addTo joins the part's open batch. The caller who opens a batch writes it, once the batch before it has been written.
func (in *Inbox[N]) addTo(ctx context.Context, part int, items []Item[N]) error {
	g := &in.gatherings[part]
	g.mu.Lock()
	b, before := g.open, g.last
	opened := b == nil
	if opened {
		b = &batch[N]{written: make(chan struct{})}
		g.open, g.last = b, b
	}
	b.items = append(b.items, items...)
	g.mu.Unlock()

	if opened {
		if before != nil {
			<-before.written
		}
		g.mu.Lock()
		g.open = nil
		g.mu.Unlock()
		b.err, b.items = in.write(context.WithoutCancel(ctx), part, b.items), nil // the others still want it if this caller has gone
		close(b.written)
	}
	select {
	case <-b.written:
		return b.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (in *Inbox[N]) write(ctx context.Context, part int, items []Item[N]) error {
	err := in.entries.Update(ctx, part, func(entries map[string]entry[N]) bool {
		for _, item := range items {
			entries[item.key()] = merged(entries, item)
		}
		return true
	})
	in.changed.Or(1 << part) // even after an error, because the write may have landed
	select {
	case in.wake <- struct{}{}:
	default:
	}
	return err
}

func merged[N Note[N]](entries map[string]entry[N], item Item[N]) entry[N] {
	e, waiting := entries[item.key()]
	if !waiting {
		e.Item = item
	} else {
		e.Item.Note = e.Item.Note.Merge(item.Note)
	}
	e.Item.Deadline, e.Stamp = min(e.Item.Deadline, item.Deadline), rand.Uint32()
	return e
}

// A Backlog sums up what is waiting.
type Backlog struct {
	Waiting int64
	// Failing counts the items whose last attempt failed.
	Failing int64
	// NearestDeadline is zero if nothing is waiting.
	NearestDeadline time.Time
}

// Backlog reads the whole inbox.
func (in *Inbox[N]) Backlog(ctx context.Context) (b Backlog, _ error) {
	err := in.entries.Each(ctx, func(_ string, e entry[N]) {
		b.Waiting++
		if e.Item.Failures > 0 {
			b.Failing++
		}
		if deadline := time.Unix(e.Item.Deadline, 0).UTC(); b.Waiting == 1 || deadline.Before(b.NearestDeadline) {
			b.NearestDeadline = deadline
		}
	})
	return b, err
}
