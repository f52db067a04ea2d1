package domain

import (
	"time"

	"github.com/go-json-experiment/json"
)

const (
	// maxVoidBytes is the journal's limit on one command, less room for the void's first event.
	maxVoidBytes = 880 << 10
	// eventBytes is more than an event of a void takes beside its ids.
	eventBytes = 600
	// alwaysVoidable redemptions fit in a void however long their ids are.
	alwaysVoidable = 12
)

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
	return append(events, d.endIfDue(s, now)...)
}

// checkVoidable refuses an invoice whose void, which is one command, might be
// too large to record. The events are those that follow its finalization.
func checkVoidable(s State, events []Event) error {
	if len(events) <= alwaysVoidable {
		return nil
	}
	size := 0
	for _, event := range events {
		if redeemed, ok := event.(CouponRedeemed); ok {
			ids, err := json.Marshal(redeemed.DiscountRef)
			if err != nil {
				return err
			}
			// An event has its ids twice: in its data and as its subjects.
			size += mostReversalEvents(s, redeemed.DiscountID) * (2*len(ids) + eventBytes)
		}
	}
	if size > maxVoidBytes {
		return Refuse(TooLarge, "this invoice has too many discounts to be voided in one step; remove some, or use shorter ids")
	}
	return nil
}

// mostReversalEvents bounds the events that a void records for one redemption.
func mostReversalEvents(s State, discountID string) int {
	if d, _ := s.Discount(discountID); d.canBeUsedUp() {
		return 4 // reversed, reinstated, shortened and expired
	}
	return 3 // a one-off is reversed, removed and released; any other needs no reinstating
}
