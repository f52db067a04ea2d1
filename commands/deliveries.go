package commands

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// An EventRef names the event of a delivery.
type EventRef struct {
	Position int64            `json:"position"`
	EventID  uuid.UUID        `json:"event_id"`
	Type     domain.EventType `json:"type"`
}

// An Attempt is one try at delivering an event.
type Attempt struct {
	EventRef
	At          time.Time `json:"at"`
	Millis      int64     `json:"duration_ms"`
	Delivered   bool      `json:"delivered"`
	Status      int       `json:"status,omitzero" doc:"The HTTP status of a rejection."`
	Error       string    `json:"error,omitzero"`
	WithoutData bool      `json:"without_data,omitzero" doc:"The destination refused the event for its size, so it was sent with dataref in place of data."`
}

// A Failure is an event that was set aside so that later ones could go on.
type Failure struct {
	EventRef
	Attempts      int             `json:"attempts"`
	Error         string          `json:"error"`
	FirstFailedAt time.Time       `json:"first_failed_at"`
	NextAttemptAt domain.NullTime `json:"next_attempt_at" doc:"Null once retries have ended; it then waits for a redelivery."`
	Overtaken     bool            `json:"overtaken" doc:"Whether the destination has taken another event since this one first failed."`
}

// Deliveries tells how a destination is doing, as of about a second ago.
type Deliveries struct {
	Destination  string    `json:"destination" doc:"A webhook's id, or an integration's name."`
	Cursor       int64     `json:"cursor" doc:"Every event up to this position was delivered, was not wanted, or has failed."`
	Lag          int64     `json:"lag" doc:"How many events of the ledger lie beyond the cursor."`
	Attempts     []Attempt `json:"attempts" doc:"The latest, newest first."`
	Failed       []Failure `json:"failed" doc:"In ledger order."`
	UnlistedFrom int64     `json:"unlisted_from,omitzero" doc:"The position of the first failed event that no longer fits in the list."`
}

// WebhookDeliveries gives a webhook's lag, recent attempts and failed events.
func (s *Service) WebhookDeliveries(ctx context.Context, c Caller, id string) (Answer[Deliveries], error) {
	start, err := read(ctx, s, c, domain.Administer, func(view *projections.Snapshot, _ time.Time) (int64, error) {
		_, err := domain.FindWebhook(view, id)
		return view.WebhookStarts()[id], err
	})
	if err != nil {
		return Answer[Deliveries]{}, err
	}
	deliveries, err := s.deliveries(ctx, id, start.Value)
	return Answer[Deliveries]{deliveries, start.Outcome}, err
}

// Integrations gives the deliveries of each integration that this instance is configured with.
func (s *Service) Integrations(ctx context.Context, c Caller) (Answer[projections.Page[Deliveries]], error) {
	answer, err := read(ctx, s, c, domain.Administer, func(*projections.Snapshot, time.Time) (page projections.Page[Deliveries], _ error) {
		return page, nil
	})
	if err != nil {
		return answer, err
	}
	for _, integration := range s.outlets.Integrations {
		deliveries, err := s.deliveries(ctx, integration.Name, 0)
		if err != nil {
			return answer, err
		}
		answer.Value.Data = append(answer.Value.Data, deliveries)
	}
	return answer, nil
}

func (s *Service) deliveries(ctx context.Context, destination string, start int64) (Deliveries, error) {
	p, _, err := loadProgress(ctx, s.store, destination, start)
	return Deliveries{destination, p.Cursor, max(0, s.Position()-p.Cursor), p.Attempts, p.Failed, p.UnlistedFrom},
		s.orUnavailable(ctx, "the ledger's store cannot be reached", err)
}

// RedeliverWebhook has a webhook sent its failed events again, or all from a position.
func (s *Service) RedeliverWebhook(ctx context.Context, c Caller, id string, r domain.RedeliveryRequest) (Answer[domain.RedeliveryRequested], error) {
	return s.redeliver(ctx, c, id, r, func(state domain.State) error {
		_, err := domain.FindWebhook(state, id)
		return err
	})
}

// RedeliverIntegration is RedeliverWebhook for an integration.
func (s *Service) RedeliverIntegration(ctx context.Context, c Caller, name string, r domain.RedeliveryRequest) (Answer[domain.RedeliveryRequested], error) {
	return s.redeliver(ctx, c, name, r, func(domain.State) error {
		if !slices.ContainsFunc(s.outlets.Integrations, func(i Integration) bool { return i.Name == name }) {
			return domain.Missing("integration", name)
		}
		return nil
	})
}

func (s *Service) redeliver(ctx context.Context, c Caller, destination string, r domain.RedeliveryRequest, find func(domain.State) error) (Answer[domain.RedeliveryRequested], error) {
	return write(ctx, s, c, command[domain.RedeliveryRequested]{
		name: "redeliver", needs: domain.Administer, request: []any{destination, r},
		decide: func(state domain.State, _ domain.Env) (domain.Decision, error) {
			if err := find(state); err != nil {
				return domain.Decision{}, err
			}
			return domain.Redeliver(state, destination, r)
		},
		answer: func(*projections.Snapshot, time.Time, string) domain.RedeliveryRequested {
			return domain.RedeliveryRequested{Destination: destination, RedeliveryRequest: r}
		},
	})
}
