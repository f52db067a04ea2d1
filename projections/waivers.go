package projections

import (
	"slices"

	"github.com/couponry/couponry/domain"
)

var waiverSchema = []string{lookupTable("waiver_invoices"), lookupTable("uninvoiced_waivers")}

// waiverView follows the subscriptions that needed no checkout.
type waiverView struct {
	waiverInvoices *table[int64]    // how many invoices stand, by subscription
	uninvoiced     *table[[]string] // the subscriptions that have none, by customer
}

var _ domain.FullState = (*Snapshot)(nil)

func (s *Snapshot) openWaivers() {
	s.waiverInvoices = newTable[int64](s, "waiver_invoices", rememberMany)
	s.uninvoiced = newTable[[]string](s, "uninvoiced_waivers", rememberFew)
}

// foldWaivers must follow the fold of subscriptions.
func (s *Snapshot) foldWaivers(event domain.Event) {
	switch e := event.(type) {
	case domain.SubscriptionCreated:
		s.countWaiverInvoices(e.ID, 0)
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
	sub, found := s.subscriptions.get(subscriptionID)
	if !found || sub.CheckoutRequired {
		return
	}
	before := s.waiverInvoices.value(sub.ID)
	after := max(before+change, 0) // a voided invoice can be older than its subscription
	s.waiverInvoices.put(sub.ID, after)
	if before > 0 && after > 0 {
		return
	}
	ids := slices.DeleteFunc(slices.Clone(s.uninvoiced.value(sub.CustomerID)), func(id string) bool { return id == sub.ID })
	if after == 0 {
		ids = append(ids, sub.ID)
	}
	s.uninvoiced.put(sub.CustomerID, ids)
}

// UninvoicedWaivers implements [domain.FullState].
func (s *Snapshot) UninvoicedWaivers(customerID string) []domain.Subscription {
	var waived []domain.Subscription
	for _, id := range s.uninvoiced.value(customerID) {
		waived = append(waived, s.subscriptions.value(id))
	}
	return waived
}
