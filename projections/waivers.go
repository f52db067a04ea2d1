package projections

import (
	"slices"

	"github.com/couponry/couponry/domain"
)

// These follow the subscriptions that needed no checkout.
var (
	waiverInvoices    = newTable("waiver_invoices", asPacked[int64](), rememberMany)      // how many invoices stand, by subscription
	uninvoicedWaivers = newTable("uninvoiced_waivers", asPacked[[]string](), rememberFew) // the subscriptions that have none, by customer
)

var _ domain.FullState = (*Snapshot)(nil)

// foldWaivers must follow the fold of subscriptions.
func (s *Snapshot) foldWaivers(event domain.Event) {
	switch e := event.(type) {
	case domain.SubscriptionCreated:
		if !e.CheckoutRequired {
			*rowCounts.update(s, waiverInvoices.name)++
			s.countWaiverInvoices(e.ID, 0)
		}
	case domain.InvoiceFinalized:
		if e.AddonID == "" {
			s.countWaiverInvoices(e.SubscriptionID, +1)
		}
	case domain.InvoiceVoided:
		if e.AddonID == "" {
			s.countWaiverInvoices(string(e.SubscriptionID), -1)
		}
	}
}

func (s *Snapshot) countWaiverInvoices(subscriptionID string, change int64) {
	if rowCounts.value(s, waiverInvoices.name) == 0 {
		return // most ledgers have no waivers, and their replay need not read a subscription for each invoice
	}
	sub, found := subscriptionRows.get(s, subscriptionID)
	if !found || sub.CheckoutRequired {
		return
	}
	before := waiverInvoices.value(s, sub.ID)
	after := max(before+change, 0) // a voided invoice can be older than its subscription
	waiverInvoices.put(s, sub.ID, after)
	if before > 0 && after > 0 {
		return
	}
	ids := slices.DeleteFunc(slices.Clone(uninvoicedWaivers.value(s, sub.CustomerID)), func(id string) bool { return id == sub.ID })
	if after == 0 {
		ids = append(ids, sub.ID)
	}
	uninvoicedWaivers.put(s, sub.CustomerID, ids)
}

// UninvoicedWaivers implements [domain.FullState].
func (s *Snapshot) UninvoicedWaivers(customerID string) []domain.Subscription {
	var waived []domain.Subscription
	for _, id := range uninvoicedWaivers.value(s, customerID) {
		waived = append(waived, subscriptionRows.value(s, id))
	}
	return waived
}
