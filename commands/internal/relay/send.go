package relay

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/commands/internal/history"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

const relayPage = 200

// redeliver acts on the requests for redelivery at these positions.
func (r *relay) redeliver(ctx context.Context, requests []int64) error {
	for _, position := range requests {
		request, err := r.readRequest(ctx, position)
		if fault, damaged := errors.AsType[*journal.Fault](err); damaged {
			r.progress.note(r.withheld(ctx, position, fault)) // an admin can ask again
		} else if err != nil {
			return err
		} else if request, ok := request.(domain.RedeliveryRequested); ok {
			r.restartWindow(ctx, request.FromPosition != nil)
			r.progress.redeliver(request.RedeliveryRequest, r.Now())
		}
		r.progress.Redelivered, r.unsaved = position, true
	}
	return nil
}

func (r *relay) readRequest(ctx context.Context, position int64) (domain.Event, error) {
	records, err := r.Log.Read(ctx, position-1, 1)
	if err != nil {
		return nil, err
	}
	entry, err := journal.Open(records[0])
	if err != nil {
		return nil, err
	}
	return entry.Event, nil
}

// sendDue sends failed and new events for one turn. The destination is nil while it takes no events.
func (r *relay) sendDue(ctx context.Context, to Destination, head int64) error {
	if to == nil {
		r.settle(ctx)
		return nil
	}
	if webhook, ok := to.(webhookDestination); ok && (webhook.concurrency() > 1 || !r.window.empty()) {
		return r.sendConcurrently(ctx, webhook, head)
	}
	if err := r.resend(ctx, to); err != nil {
		return err
	}
	return r.advance(ctx, to, head)
}

func wanted(to Destination, event history.Event) bool {
	return event.Type.Published() && to.Wants(event)
}

// resend sends the failed events that are due, for one turn.
func (r *relay) resend(ctx context.Context, to Destination) error {
	for began := time.Now(); time.Since(began) < relayTurn; {
		position, due := r.progress.due(r.Now())
		if !due {
			position, due = r.takeFromBacklog()
		}
		if !due {
			break
		}
		if err := r.each(ctx, position-1, 1, func(event history.Event) (bool, error) { return false, r.send(ctx, to, event) }); err != nil {
			return err
		}
	}
	return nil
}

// takeFromBacklog returns the next event of the backlog that is due, if any is.
func (r *relay) takeFromBacklog() (position int64, due bool) {
	passes := r.progress.Backlog.Passes
	position, due = r.progress.takeFromBacklog(r.Now())
	r.unsaved = r.unsaved || r.progress.Backlog.Passes != passes // a pass has ended, so the schedule has changed
	return position, due
}

// advance sends the events after the cursor, for one turn.
func (r *relay) advance(ctx context.Context, to Destination, head int64) error {
	if r.progress.Cursor >= head || r.progress.held(r.Now()) {
		return nil
	}
	if to, ok := to.(BatchDestination); ok {
		return r.advanceInBatches(ctx, to, head)
	}
	began := time.Now()
	return r.each(ctx, r.progress.Cursor, int(min(head-r.progress.Cursor, relayPage)), func(event history.Event) (bool, error) {
		err := r.send(ctx, to, event)
		return r.progress.Cursor == event.Position && !r.progress.held(r.Now()) && time.Since(began) < relayTurn, err
	})
}

// each visits events as [relay.read] does. If the first event is damaged, each withholds that event and does not fail.
func (r *relay) each(ctx context.Context, after int64, limit int, visit func(history.Event) (more bool, err error)) error {
	err := r.read(ctx, after, limit, visit)
	if fault, damaged := errors.AsType[*journal.Fault](err); damaged {
		r.withhold(ctx, after+1, fault)
		return nil
	}
	return err
}

// withhold counts a damaged event as a failed delivery, so it is listed and is sent once the store has been repaired.
func (r *relay) withhold(ctx context.Context, position int64, fault *journal.Fault) {
	r.progress.failed(r.withheld(ctx, position, fault), Rejection{}, r.inOrder, r.Now())
	r.unsaved = true
}

// read visits events that the log is known to hold, while the visitor asks for more. It fails as [Log.Read] does.
func (r *relay) read(ctx context.Context, after int64, limit int, visit func(history.Event) (more bool, err error)) error {
	records, err := r.Log.Read(ctx, after, limit)
	if err != nil {
		return err
	}
	for _, record := range records {
		header, err := record.ParseHeader()
		if err != nil {
			return err
		}
		if more, err := visit(history.Event{Header: header, Data: record.Data, Hash: record.Hash, Sandbox: r.Sandbox}); err != nil || !more {
			return err
		}
	}
	return nil
}

// withheld logs that an event failed its check, and returns the attempt that shows it.
// The attempt has no event id or type, since those cannot be trusted.
func (r *relay) withheld(ctx context.Context, position int64, fault *journal.Fault) Attempt {
	r.Logger.ErrorContext(ctx, "the stored ledger is damaged, so a relay withholds an event", "destination", r.name, "position", position, "error", fault)
	return Attempt{
		EventRef: EventRef{Position: position}, At: r.Now().UTC(),
		Error: attemptError(fmt.Errorf("withheld, because the stored ledger is damaged: %w", fault)),
	}
}

// send makes one attempt and records it. An error ends the turn.
func (r *relay) send(ctx context.Context, to Destination, event history.Event) error {
	r.unsaved = true
	if !wanted(to, event) {
		r.progress.pass(event.Position, r.Now())
		return nil
	}
	attempt, why := r.attempt(ctx, to, event, r.timeout)
	return r.record(ctx, to, attempt, why)
}

// record stores the result of an attempt, either a retry or an attempt at the event after the cursor. An error ends the turn.
func (r *relay) record(ctx context.Context, to Destination, attempt Attempt, why Rejection) error {
	if !attempt.Delivered && ctx.Err() != nil { // the relay is stopping, so this failure does not count against the destination
		return ctx.Err()
	}
	r.logAttempt(ctx, attempt)
	switch webhook, isWebhook := to.(webhookDestination); {
	case attempt.Delivered:
		r.progress.delivered(attempt, r.Now())
	case why.Gone && isWebhook:
		r.progress.note(attempt)
		return webhook.disable(ctx)
	default:
		r.progress.failed(attempt, why, r.inOrder, r.Now())
	}
	return nil
}

func (r *relay) logAttempt(ctx context.Context, attempt Attempt) {
	switch {
	case !attempt.Delivered:
		r.Logger.WarnContext(ctx, "a delivery failed", "destination", r.name, "position", attempt.Position, "error", attempt.Error)
	case attempt.WithoutData:
		r.Logger.WarnContext(ctx, "an event was too large for its destination, and went without its data", "destination", r.name, "position", attempt.Position)
	}
}
