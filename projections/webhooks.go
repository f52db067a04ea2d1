package projections

import (
	"maps"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	webhookRows   = tables.NewListed("webhooks", tables.AsJSON[domain.Webhook](), tables.RememberNone)
	webhookStarts = tables.New("webhook_starts", tables.AsJSON[map[string]int64](), tables.RememberNone)
)

// liveWebhooks is the key of the one row of webhookStarts.
const liveWebhooks = "live"

func (s *Snapshot) foldWebhooks(entry *journal.Entry) {
	switch entry.Event.(type) {
	case domain.WebhookCreated, domain.WebhookUpdated, domain.WebhookSecretRotated, domain.WebhookDisabled, domain.WebhookDeleted:
	case domain.SandboxCreated:
		s.pauseWebhooks(entry.Position)
		return
	default:
		return
	}
	id := entry.Event.Subjects()[0].ID
	webhook := webhookRows.Value(s.db, id).Evolve(entry.Event)
	webhookRows.Save(s.db, id, webhook)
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
	webhookStarts.Put(s.db, liveWebhooks, starts)
}

// pauseWebhooks pauses the active webhooks, and makes the events of every webhook begin after a position.
func (s *Snapshot) pauseWebhooks(position int64) {
	starts := map[string]int64{}
	for id := range s.WebhookStarts() {
		starts[id] = position
		if webhook := webhookRows.Value(s.db, id); webhook.Status == domain.WebhookIsActive {
			webhook.Status = domain.WebhookIsPaused
			webhookRows.Put(s.db, id, webhook)
		}
	}
	webhookStarts.Put(s.db, liveWebhooks, starts)
}

// Webhook implements [domain.State].
func (s *Snapshot) Webhook(id string) (domain.Webhook, bool) { return webhookRows.Get(s.db, id) }

// WebhookCount implements [domain.State].
func (s *Snapshot) WebhookCount() int { return len(s.WebhookStarts()) }

// WebhookStarts gives, for each webhook that is not deleted, the position after which its events begin.
func (s *Snapshot) WebhookStarts() map[string]int64 { return webhookStarts.Value(s.db, liveWebhooks) }

// Webhooks lists the webhooks that are not deleted.
func (s *Snapshot) Webhooks(p Paging) (Page[domain.Webhook], error) {
	return list(webhookRows.InOrder(s.db).Where(func(w domain.Webhook) bool { return w.Status != domain.WebhookIsDeleted }), p, asIs)
}
