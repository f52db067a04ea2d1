package commands

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

const (
	relayPage = 200
	// relayTurn is how long a relay sends before it looks again at its
	// destination's settings, so a pause or a new secret takes hold promptly.
	relayTurn = 250 * time.Millisecond
	// saveInterval spaces out the saves of a cursor, which share the log's disk.
	// A crash repeats about this much of the deliveries.
	saveInterval = time.Second
)

var (
	errDeleted  = errors.New("the webhook was deleted") // why its relay is stopped
	errDisabled = errors.New("the webhook was disabled")
)

// A relay carries the log to one destination.
type relay struct {
	*Service
	name    string
	start   int64
	inOrder bool
	timeout time.Duration // of one attempt
	// resolve gives the destination as a snapshot has it, or nil while it takes no events.
	resolve func(*projections.Snapshot) Destination

	progress progress
	version  int64 // of its slot
	unsaved  bool
	savedAt  time.Time

	cursor, failures atomic.Int64 // for metrics
}

func (r *relay) run(ctx context.Context) {
	defer r.relays.Delete(r.name)
	for loaded := false; ctx.Err() == nil; {
		var err error
		if loaded {
			err = r.turn(ctx)
			loaded = !errors.Is(err, ErrConflict) // another instance has had the lease meanwhile
		} else if err = r.load(ctx); err == nil {
			loaded = true
			r.relays.Store(r.name, r)
		}
		if err != nil && ctx.Err() == nil && !errors.Is(err, errDisabled) {
			if domain.CodeOf(err) == "" {
				r.logger.WarnContext(ctx, "a relay cannot use the store", "destination", r.name, "error", err)
			}
			sleep(ctx, saveInterval)
		}
	}
	if errors.Is(context.Cause(ctx), errDeleted) {
		r.progress, r.unsaved = progress{Cursor: r.progress.Cursor}, true // slots cannot be removed, only emptied
	}
	if r.unsaved {
		_ = r.save(context.WithoutCancel(ctx)) // failing that, the next start repeats some deliveries
	}
}

func (r *relay) load(ctx context.Context) error {
	p, version, err := loadProgress(ctx, r.store, r.name, r.start)
	if err == nil {
		r.progress, r.version, r.unsaved = p, version, false
		r.measure()
	}
	return err
}

func (r *relay) save(ctx context.Context) error {
	version, err := saveProgress(ctx, r.store, r.name, r.progress, r.version)
	if err == nil {
		r.version, r.unsaved, r.savedAt = version, false, time.Now()
	}
	return err
}

func (r *relay) measure() {
	r.cursor.Store(r.progress.Cursor)
	r.failures.Store(int64(len(r.progress.Failed)))
}

// turn sends what is due, or else waits until something may be.
func (r *relay) turn(ctx context.Context) error {
	var (
		to       Destination
		head     int64
		requests projections.Page[int64]
	)
	err := r.snapshot(ctx, func(view *projections.Snapshot) (err error) {
		to, head = r.resolve(view), view.Head().Position
		requests, err = view.Feed(projections.FeedQuery{
			Subject: r.name, Type: domain.TypeRedeliveryRequested, Paging: projections.Paging{After: strconv.FormatInt(r.progress.Obeyed, 10)},
		})
		return err
	})
	if err == nil {
		err = r.obey(ctx, requests.Data)
	}
	if err == nil && to != nil {
		err = r.retry(ctx, to)
	}
	if err == nil && to != nil {
		err = r.advance(ctx, to, head)
	}
	if r.measure(); err == nil && r.unsaved && time.Since(r.savedAt) >= saveInterval {
		err = r.save(ctx)
	}
	if err == nil && requests.Next == "" {
		r.rest(ctx, to != nil, head)
	}
	return err
}

func (r *relay) obey(ctx context.Context, requests []int64) error {
	for record, err := range r.fetch(ctx, requests) {
		if err != nil {
			return err
		}
		entry, err := journal.Open(record)
		if err != nil {
			return err
		}
		if request, ok := entry.Event.(domain.RedeliveryRequested); ok {
			r.progress.obey(request.RedeliveryRequest, r.clock())
		}
		r.progress.Obeyed, r.unsaved = record.Position, true
	}
	return nil
}

// retry sends the failed events that are due, for one turn.
func (r *relay) retry(ctx context.Context, to Destination) error {
	for began := time.Now(); time.Since(began) < relayTurn; {
		position, due := r.progress.due(r.clock())
		if !due {
			break
		}
		if err := r.each(ctx, position-1, 1, func(event Event) (bool, error) { return false, r.send(ctx, to, event) }); err != nil {
			return err
		}
	}
	return nil
}

// advance sends the events after the cursor, for one turn.
func (r *relay) advance(ctx context.Context, to Destination, head int64) error {
	if r.progress.Cursor >= head || r.progress.held(r.clock()) {
		return nil
	}
	began := time.Now()
	return r.each(ctx, r.progress.Cursor, int(min(head-r.progress.Cursor, relayPage)), func(event Event) (bool, error) {
		err := r.send(ctx, to, event)
		return r.progress.Cursor == event.Position && !r.progress.held(r.clock()) && time.Since(began) < relayTurn, err
	})
}

// each visits events that the log is known to hold, while the visitor asks for more.
func (r *relay) each(ctx context.Context, after int64, limit int, visit func(Event) (more bool, err error)) error {
	records, err := r.store.Read(ctx, after, limit)
	if err != nil {
		return err
	} else if len(records) == 0 {
		return fmt.Errorf("the log lacks event %d", after+1)
	}
	for _, record := range records {
		header, err := record.ParseHeader()
		if err != nil {
			return err
		}
		if more, err := visit(Event{header, record.Data, record.Hash}); err != nil || !more {
			return err
		}
	}
	return nil
}

// send makes one attempt and records it. An error ends the turn.
func (r *relay) send(ctx context.Context, to Destination, event Event) error {
	r.unsaved = true
	if !event.Type.Published() || !to.Wants(event) {
		r.progress.pass(event.Position)
		return nil
	}
	attempt, why := r.attempt(ctx, to, event, r.timeout)
	webhook, isWebhook := to.(webhookDestination)
	switch {
	case attempt.Delivered:
		if attempt.WithoutData {
			r.logger.WarnContext(ctx, "an event was too large for its destination, and went without its data", "destination", r.name, "position", event.Position)
		}
		r.progress.delivered(attempt, r.clock())
		return nil
	case ctx.Err() != nil: // we are stopping, which is no fault of the destination's
		return ctx.Err()
	}
	r.logger.WarnContext(ctx, "a delivery failed", "destination", r.name, "position", event.Position, "error", attempt.Error)
	if why.Gone && isWebhook {
		r.progress.note(attempt)
		return webhook.disable(ctx)
	}
	r.progress.failed(attempt, why, r.inOrder, r.clock())
	return nil
}

// rest returns once the ledger has grown, or an attempt or a save is due.
func (r *relay) rest(ctx context.Context, active bool, head int64) {
	wait, behind := time.Hour, r.progress.Cursor < head
	if next := r.progress.next(behind); active && !next.IsZero() {
		wait = next.Sub(r.clock())
	}
	if r.unsaved {
		wait = min(wait, saveInterval-time.Since(r.savedAt))
	}
	if active && behind && !r.progress.held(r.clock()) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	if behind { // and stuck: new events are no reason to look again at every commit
		sleep(ctx, relayTurn)
	}
	_ = r.views.Wait(ctx, head) // either way, it is time for another turn
}
