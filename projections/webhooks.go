package projections

import (
	"maps"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var webhookSchema = []string{listedTable("webhooks"), lookupTable("webhook_starts")}

// liveWebhooks is the id of the one row of webhook_starts.
const liveWebhooks = "live"

type webhookView struct {
	webhooks      *table[domain.Webhook]
	webhookStarts *table[map[string]int64]
}

func (s *Snapshot) openWebhooks() {
	s.webhooks = newTable[domain.Webhook](s, "webhooks", rememberNone)
	s.webhookStarts = newTable[map[string]int64](s, "webhook_starts", rememberNone)
}

func (s *Snapshot) foldWebhooks(entry *journal.Entry) {
	switch entry.Event.(type) {
	case domain.WebhookCreated, domain.WebhookUpdated, domain.WebhookSecretRotated, domain.WebhookDisabled, domain.WebhookDeleted:
	default:
		return
	}
	id := entry.Event.Subjects()[0].ID
	s.webhooks.put(id, s.webhooks.value(id).Evolve(entry.Event))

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
	s.webhookStarts.put(liveWebhooks, starts)
}

// Webhook implements [domain.State].
func (s *Snapshot) Webhook(id string) (domain.Webhook, bool) { return s.webhooks.get(id) }

// WebhookCount implements [domain.State].
func (s *Snapshot) WebhookCount() int { return len(s.WebhookStarts()) }

// WebhookStarts gives, for each webhook that is not deleted, the position after which its events begin.
func (s *Snapshot) WebhookStarts() map[string]int64 { return s.webhookStarts.value(liveWebhooks) }

// Webhooks lists the webhooks that are not deleted.
func (s *Snapshot) Webhooks(p Paging) (Page[domain.Webhook], error) {
	return listIf(s.webhooks, filter{}, p, func(w domain.Webhook) bool { return w.Status != domain.WebhookIsDeleted }, asIs)
}
