package commands

import (
	"cmp"
	"context"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/commands/internal/engine"
	"github.com/couponry/couponry/commands/internal/relay"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// A Webhook is a webhook as an admin sees it.
type Webhook struct {
	ID            string                    `json:"id"`
	URL           string                    `json:"url"`
	Description   string                    `json:"description"`
	Types         []domain.PublishedType    `json:"types" doc:"None means all."`
	ContentType   domain.WebhookContentType `json:"content_type" doc:"The Content-Type of deliveries."`
	Concurrency   int64                     `json:"concurrency" doc:"How many requests may be in flight at once."`
	Status        domain.WebhookStatus      `json:"status"`
	OverlapEndsAt domain.NullTime           `json:"overlap_ends_at" doc:"Until when the secret before the last rotation signs too."`
	CreatedAt     time.Time                 `json:"created_at"`
	Secret        string                    `json:"secret,omitzero" doc:"Shown only in the first answer to creating or rotating."`

	secretVersion int64
}

// CreateWebhook adds a webhook. Only the first answer has the signing secret. A repeat with the same
// idempotency key does not.
func (s *Service) CreateWebhook(ctx context.Context, c Caller, r domain.WebhookRequest) (Answer[Webhook], error) {
	endpoint, badURL := s.keyring().Seal(r.URL)
	return s.withSecret(write(ctx, s, c, newCommand(usecase.CreateWebhook, usecase.NewWebhook{Request: r, Endpoint: endpoint}, s.showWebhook).provided(func(domain.State) error { return badURL })))
}

// EditWebhook changes a webhook's settings. It records nothing if they stay the same.
func (s *Service) EditWebhook(ctx context.Context, c Caller, id string, r domain.WebhookPatch) (Answer[Webhook], error) {
	var (
		endpoint = domain.Patch[domain.Endpoint]{Given: r.URL.Given}
		badURL   error
	)
	if r.URL.Given {
		endpoint.Value, badURL = s.keyring().Seal(r.URL.Value)
	}
	edit := usecase.WebhookEdit{ID: id, Patch: r, Endpoint: endpoint}
	cmd := newCommand(usecase.EditWebhook, edit, s.showWebhook)
	cmd.decide = func(state domain.State, env domain.Env) (domain.Decision, error) {
		if badURL != nil {
			return domain.Decision{}, badURL
		}
		// Encrypting the same URL twice gives two endpoints, so the old one is kept if its URL is the same.
		edit := edit
		old, _ := state.Webhook(id)
		if url, err := s.keyring().Open(old.Endpoint); err == nil && url == r.URL.Value {
			edit.Endpoint = domain.Set(old.Endpoint)
		}
		return usecase.EditWebhook.Rule(state, env, edit)
	}
	return write(ctx, s, c, cmd)
}

// PauseWebhook holds a webhook's events back until it is resumed.
func (s *Service) PauseWebhook(ctx context.Context, c Caller, id string) (Answer[Webhook], error) {
	return s.EditWebhook(ctx, c, id, domain.WebhookPatch{Status: domain.Set(domain.WebhookIsPaused)})
}

// ResumeWebhook lets a paused or disabled webhook go on from where it stopped.
func (s *Service) ResumeWebhook(ctx context.Context, c Caller, id string) (Answer[Webhook], error) {
	return s.EditWebhook(ctx, c, id, domain.WebhookPatch{Status: domain.Set(domain.WebhookIsActive)})
}

// DeleteWebhook ends a webhook.
func (s *Service) DeleteWebhook(ctx context.Context, c Caller, id string) (Answer[Webhook], error) {
	return write(ctx, s, c, newCommand(usecase.DeleteWebhook, id, s.showWebhook))
}

// RotateWebhookSecret gives a webhook a new signing secret. Only the first answer has that secret. A
// repeat with the same idempotency key does not.
func (s *Service) RotateWebhookSecret(ctx context.Context, c Caller, id string, r domain.RotationRequest) (Answer[Webhook], error) {
	return s.withSecret(write(ctx, s, c, newCommand(usecase.RotateWebhookSecret, usecase.About(id, r), s.showWebhook)))
}

// Webhook finds a webhook.
func (s *Service) Webhook(ctx context.Context, c Caller, id string) (Answer[Webhook], error) {
	return read(ctx, s, c, usecase.Webhook, func(view *projections.Snapshot, _ time.Time) (Webhook, error) {
		webhook, err := domain.FindWebhook(view, id)
		return s.unseal(webhook), err
	})
}

// Webhooks lists the webhooks.
func (s *Service) Webhooks(ctx context.Context, c Caller, p projections.Paging) (Answer[projections.Page[Webhook]], error) {
	return read(ctx, s, c, usecase.Webhooks, func(view *projections.Snapshot, _ time.Time) (projections.Page[Webhook], error) {
		stored, err := view.Webhooks(p)
		page := projections.Page[Webhook]{Next: stored.Next}
		for _, webhook := range stored.Data {
			page.Data = append(page.Data, s.unseal(webhook))
		}
		return page, err
	})
}

// TestWebhook sends one event of the type webhook.test, and returns the result. The event is not
// recorded in the ledger, and a failure is not retried.
func (s *Service) TestWebhook(ctx context.Context, c Caller, id string) (Answer[Attempt], error) {
	event := Event{Header: journal.Header{ID: engine.NewUUID(), Type: "webhook.test", Actor: c.ID}, Sandbox: s.IsSandbox()}
	found, err := read(ctx, s, c, usecase.TestWebhook, func(view *projections.Snapshot, now time.Time) (domain.Webhook, error) {
		webhook, err := domain.FindWebhook(view, id)
		event.At = now
		return relay.InRealTime(view, webhook), err
	})
	if err != nil {
		return Answer[Attempt]{}, err
	}
	if event.Data, err = json.Marshal(domain.WebhookRef{WebhookID: id}); err != nil {
		return Answer[Attempt]{}, err
	}
	return Answer[Attempt]{s.relays.SendOnce(ctx, found.Value, event), found.Outcome}, nil
}

// disableWebhook records that a webhook's endpoint wants no more events.
func (s *Service) disableWebhook(ctx context.Context, webhook domain.Webhook) error {
	_, err := write(ctx, s, system, newCommand(usecase.DisableWebhook, usecase.About(webhook.ID, webhook.Endpoint), noAnswer))
	return err
}

func (s *Service) keyring() relay.Keyring { return relay.Keyring(s.outlets.Secret) }

func (s *Service) withSecret(answer Answer[Webhook], err error) (Answer[Webhook], error) {
	if err == nil && !answer.Replayed {
		answer.Value.Secret = s.keyring().SigningSecret(answer.Value.ID, answer.Value.secretVersion)
	}
	return answer, err
}

func (s *Service) showWebhook(view *projections.Snapshot, _ time.Time, id string) Webhook {
	webhook, _ := view.Webhook(id)
	return s.unseal(webhook)
}

func (s *Service) unseal(w domain.Webhook) Webhook {
	url, _ := s.keyring().Open(w.Endpoint) // this fails if the master secret has changed, which each delivery attempt reports
	return Webhook{
		ID: w.ID, URL: cmp.Or(url, w.Endpoint.Origin), Description: w.Description, Types: w.Types, Status: w.Status,
		ContentType: w.ContentType.OrDefault(), Concurrency: w.MaxInFlight(),
		OverlapEndsAt: w.OverlapEndsAt, CreatedAt: w.CreatedAt, secretVersion: w.SecretVersion,
	}
}
