package domain

import (
	"slices"
	"time"
)

// WaiverState is a [State] that also knows which checkouts were waived. In any
// other state, a customer's discount that can be used up waives none.
type WaiverState interface {
	State
	// UninvoicedWaivers lists the customer's subscriptions that needed no
	// checkout and have no invoice that stands.
	UninvoicedWaivers(customerID string) []Subscription
}

// leftAfterWaivers returns the customer's discounts as they will be once the
// subscriptions that skipped checkout earlier have had their first invoices.
func leftAfterWaivers(s State, customerID string, inherited []Discount, now time.Time) []Discount {
	if !slices.ContainsFunc(inherited, Discount.canBeUsedUp) {
		return inherited
	}
	left := slices.Clone(inherited)
	waivers, known := s.(WaiverState)
	if !known {
		return slices.DeleteFunc(left, Discount.canBeUsedUp)
	}
	for _, earlier := range waivers.UninvoicedWaivers(customerID) {
		if earlier.CanceledAt.Reached(now) {
			continue
		}
		offering, _ := s.Offering(string(earlier.OfferingID))
		bill := earlier.firstBill(offering)
		held := slices.Concat(left, s.OpenDiscounts(earlier.Target().Owner()))
		for _, step := range priceWithoutCapped(s, bill, held, now).Steps {
			if i := slices.IndexFunc(left, func(d Discount) bool { return d.ID == step.DiscountID }); i >= 0 && step.Skipped == "" {
				left[i].use(+1, Redemption{Amount: step.Amount, Currency: bill.Currency})
			}
		}
	}
	return left
}

// priceWithoutCapped prices a bill as if every redemption cap and budget had run out.
func priceWithoutCapped(s State, bill Bill, held []Discount, now time.Time) Pricing {
	candidates := inForce(s, held, "", now)
	for i, c := range candidates {
		if _, budgeted := c.limits.Budget[bill.Currency]; budgeted || c.limits.Redemptions != nil {
			candidates[i].limits.Redemptions = new(int64(0))
		}
	}
	return price(bill, "", s.Settings().Stacking, candidates)
}
