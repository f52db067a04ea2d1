package domain

import "time"

// VoidInvoice gives back exactly what an invoice took: counts, budget, cycles
// and balances. Voiding it again changes nothing.
func VoidInvoice(s State, env Env, id string) (Decision, error) {
	invoice, found := s.Invoice(id)
	if !found {
		return Decision{}, Missing("invoice", id)
	}
	if _, voided := s.Voiding(id); voided {
		return decided(id)
	}
	events := []Event{InvoiceVoided{invoice.target(), env.Now}}
	for _, step := range invoice.Steps {
		if step.RedemptionID == "" {
			continue
		}
		redemption := invoice.redemption(step)
		redemption.Reversed = true
		d, _ := s.Discount(step.DiscountID)
		events = append(events, d.record(RedemptionReversed{redemption})...)
		events = append(events, d.afterReversal(s, env.Now)...)
	}
	return decided(id, events...)
}

func (d *Discount) afterReversal(s State, now time.Time) (events []Event) {
	switch {
	case d.Status == StatusRemoved:
		return d.releaseIfUnused()
	case d.Kind() == KindInvoice:
		return d.remove(ReasonInvoiceVoided)
	case d.StatusReason == ReasonUsedUp:
		events = d.record(DiscountReinstated{d.ref()})
	}
	// A cancellation passes over discounts that are used up, so it catches up with them here.
	if subscription, _ := s.Subscription(string(d.SubscriptionID)); !subscription.CanceledAt.IsZero() {
		return append(events, d.endAt(subscription.CanceledAt.Time, ReasonSubscriptionCanceled, now)...)
	}
	return append(events, d.expireIfDue(now)...)
}
