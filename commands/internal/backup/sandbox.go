package backup

import (
	"context"
	"strings"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// keptInSandbox reports whether a sandbox takes over a slot. It keeps people's names, for the histories.
// The other slots say where production's relays and its Stripe connector stand, and they start afresh.
func keptInSandbox(name string) bool { return strings.HasPrefix(name, storage.PersonSlots) }

// appendSandbox adds the event that makes the restored log a sandbox's, unless an earlier attempt has.
func (r *restorer) appendSandbox(ctx context.Context) (journal.Head, error) {
	if r.Last > r.end.Head.Position {
		stored, err := r.store.Read(ctx, r.Last-1, 1)
		if err != nil {
			return journal.Head{}, err
		}
		if len(stored) == 0 || stored[0].Follows(r.end.Head) != nil {
			return journal.Head{}, errOtherBackup
		}
		if header, _ := stored[0].ParseHeader(); header.Type != domain.TypeSandboxCreated {
			return journal.Head{}, errOtherBackup
		}
		return stored[0].Head(), nil
	}
	record, err := r.end.SealSandbox(time.Now())
	if err != nil {
		return journal.Head{}, err
	}
	return record.Head(), r.append(ctx, []journal.Record{record})
}

// liveAccess follows which API keys are in force, and which webhooks are active.
type liveAccess struct{ keys, webhooks map[string]bool }

func newLiveAccess() liveAccess { return liveAccess{map[string]bool{}, map[string]bool{}} }

func (l liveAccess) pass(event domain.Event) {
	switch e := event.(type) {
	case domain.APIKeyCreated:
		l.keys[e.ID] = true
	case domain.APIKeyRevoked:
		delete(l.keys, e.KeyID)
	case domain.WebhookCreated, domain.WebhookUpdated, domain.WebhookDisabled, domain.WebhookDeleted:
		if id := e.Subjects()[0].ID; (domain.Webhook{}).Evolve(e).Status == domain.WebhookIsActive {
			l.webhooks[id] = true
		} else {
			delete(l.webhooks, id)
		}
	case domain.SandboxCreated:
		clear(l.keys)
		clear(l.webhooks)
	}
}
