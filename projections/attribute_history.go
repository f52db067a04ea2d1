package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

// earlierAttributes has a subscription's attributes just before an edit that may have changed them, by its id and the edit's position.
var earlierAttributes = tables.New("earlier_attributes", tables.AsPacked[*domain.Attributes](), tables.RememberNone)

// foldAttributeHistory runs before the other folds, because it needs a subscription as it stood before the event.
func (s *Snapshot) foldAttributeHistory(entry *journal.Entry) {
	if e, edited := entry.Event.(domain.SubscriptionUpdated); edited {
		if before, _ := s.Subscription(e.SubscriptionID); before.Attributes != nil || e.Attributes != nil {
			earlierAttributes.Put(s.db, keys.Text(before.ID)+keys.Number(entry.Position), before.Attributes)
		}
	}
}

// AttributesAtInvoice returns the attributes that a subscription had when an invoice was finalized, if they have been edited since.
func (s *Snapshot) AttributesAtInvoice(subscriptionID, invoiceID string) (_ *domain.Attributes, edited bool) {
	return s.attributesAt(subscriptionID, invoiceRows.Value(s.db, invoiceID).Position)
}

func (s *Snapshot) attributesAt(subscriptionID string, position int64) (then *domain.Attributes, edited bool) {
	_, then, edited = earlierAttributes.First(s.db, keys.Span{Prefix: keys.Text(subscriptionID), From: keys.Number(position)})
	return then, edited
}

// SubscriptionThen implements [domain.BacktestPast].
func (p backtestPast) SubscriptionThen(id string) (domain.Subscription, bool) {
	subscription, found := p.Subscription(id)
	if !found || subscription.CreatedAt.After(p.finalizedAt) {
		return domain.Subscription{}, false
	}
	if then, edited := p.attributesAt(id, p.earlier.Below); edited {
		subscription.Attributes = then
	}
	return subscription, true
}
