package relay

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/couponry/couponry/commands/internal/history"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// webhookDestination is a webhook as it stood at one position.
type webhookDestination struct {
	config  *Config
	webhook domain.Webhook
}

// InRealTime returns a webhook as the relays need it. The overlap of its secrets ends by the ledger's clock, and relays keep real time.
func InRealTime(view *projections.Snapshot, webhook domain.Webhook) domain.Webhook {
	if !webhook.OverlapEndsAt.IsZero() {
		webhook.OverlapEndsAt.Time = view.Sandbox().RealTime(webhook.OverlapEndsAt.Time)
	}
	return webhook
}

func (d webhookDestination) Wants(event history.Event) bool { return d.webhook.Wants(event.Type) }

func (d webhookDestination) concurrency() int { return int(d.webhook.MaxInFlight()) }

func (d webhookDestination) Deliver(ctx context.Context, event history.Event) error {
	keys, sender := Keyring(d.config.Outlets.Secret), d.config.Outlets.Webhooks
	if sender == nil {
		return errors.New("this instance sends no webhooks")
	}
	url, err := keys.Open(d.webhook.Endpoint)
	if err != nil {
		return err
	}
	var secrets []string
	for _, version := range d.webhook.Versions(d.config.Now()) {
		secrets = append(secrets, keys.SigningSecret(d.webhook.ID, version))
	}
	if d.webhook.ContentType == "" {
		return sender.Send(ctx, url, secrets, event)
	}
	if sender, ok := sender.(ContentTypeSender); ok {
		return sender.SendAs(ctx, d.webhook.ContentType, url, secrets, event)
	}
	return fmt.Errorf("this instance cannot send webhooks as %s", d.webhook.ContentType)
}

// disable records that the endpoint is gone. It always fails, to end the relay's turn.
func (d webhookDestination) disable(ctx context.Context) error {
	return cmp.Or(d.config.DisableWebhook(ctx, d.webhook), errDisabled)
}

// SendOnce makes one attempt to send an event to a webhook. It is for test events, which are not in the ledger.
func (s *Set) SendOnce(ctx context.Context, to domain.Webhook, event history.Event) Attempt {
	attempt, _ := s.config.attempt(ctx, webhookDestination{s.config, to}, event, webhookTimeout) // a failure is in the attempt
	return attempt
}
