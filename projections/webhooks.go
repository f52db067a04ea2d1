package projections

import (
	"maps"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var (
	webhookRows   = newListedTable("webhooks", asJSON[domain.Webhook](), rememberNone)
	webhookStarts = newTable("webhook_starts", asJSON[map[string]int64](), rememberNone)
)

// liveWebhooks is the key of the one row of webhookStarts.
const liveWebhooks = "live"

func (s *Snapshot) foldWebhooks(entry *journal.Entry) {
	switch entry.Event.(type) {
	case domain.WebhookCreated, domain.WebhookUpdated, domain.WebhookSecretRotated, domain.WebhookDisabled, domain.WebhookDeleted:
	default:
		return
	}
	id := entry.Event.Subjects()[0].ID
	webhook := webhookRows.value(s, id).Evolve(entry.Event)
	webhookRows.save(s, id, webhook)
	s.watchThresholds(id, webhook.Status != domain.WebhookIsDeleted && webhook.Wants(domain.TypeThresholdReached))

	starts := map[string]int64{}
	maps.Copy(starts, s.WebhookStarts())
	switch e := entry.Event.(type) {
	case domain.WebhookCreated:
		if starts[id] = entry.Position; e.FromPosition > 0 {
			starts[id] = min(entry.Position, e.FromPosition-1)
		}
	case domain.WebhookDeleted:
		delete(starts, id)
	}
	webhookStarts.put(s, liveWebhooks, starts)
}

// Webhook implements [domain.State].
func (s *Snapshot) Webhook(id string) (domain.Webhook, bool) { return webhookRows.get(s, id) }

// WebhookCount implements [domain.State].
func (s *Snapshot) WebhookCount() int { return len(s.WebhookStarts()) }

// WebhookStarts gives, for each webhook that is not deleted, the position after which its events begin.
func (s *Snapshot) WebhookStarts() map[string]int64 { return webhookStarts.value(s, liveWebhooks) }

// Webhooks lists the webhooks that are not deleted.
func (s *Snapshot) Webhooks(p Paging) (Page[domain.Webhook], error) {
	return list(webhookRows.inOrder(s).where(func(w domain.Webhook) bool { return w.Status != domain.WebhookIsDeleted }), p, asIs)
}
