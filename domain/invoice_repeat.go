package domain

import (
	"cmp"
	"slices"
)

// checkRepeat refuses a request for a finalized invoice's id unless it means
// the same as the first one did, however it is spelt.
func checkRepeat(s State, first Invoice, r InvoiceRequest) error {
	if _, voided := s.Voiding(first.ID); voided {
		return Refuse(InvoiceVoid, "invoice %q was voided and its id stays taken; finalize under a new id", first.ID)
	}
	sameDate := !first.IssuedAtGiven
	if !r.IssuedAt.IsZero() {
		sameDate = r.IssuedAt.Start(first.TimeZone).Equal(first.IssuedAt)
	}
	if !sameDate || !sameContent(first.plain(first.SubscriptionPlan), r.plain(first.SubscriptionPlan)) || !first.sameCoupons(s, r.OneOffs) {
		return Refuse(InvoiceConflict, "invoice %q was finalized with other content; send it unchanged, or void it and use a new id", first.ID)
	}
	return nil
}

// plain spells each of a bill's defaults one way, and drops the claims, which
// sameCoupons compares. subscriptionPlan is the plan when the invoice was finalized.
func (b Bill) plain(subscriptionPlan string) Bill {
	b.Plan = cmp.Or(b.Plan, subscriptionPlan)
	b.Lines, b.OneOffs = slices.Clone(b.Lines), slices.Clone(b.OneOffs)
	for i := range b.Lines {
		line := &b.Lines[i]
		line.Plan = cmp.Or(line.Plan, b.Plan)
		if line.discountable() {
			line.Discountable = nil
		}
		if !line.TaxRate.positive() {
			line.TaxRate = Decimal{}
		}
	}
	for i := range b.OneOffs {
		b.OneOffs[i].Claim = CouponSelector{}
	}
	return b
}

// sameCoupons reports whether the one-offs ask for the coupons and codes that
// the invoice's did. A coupon may be named by id once and by reference next.
func (inv Invoice) sameCoupons(s State, oneOffs []OneOff) bool {
	granted := slices.DeleteFunc(slices.Clone(inv.Steps), func(step Step) bool { return step.Source != KindInvoice || step.CouponID == "" })
	for i, first := range inv.OneOffs {
		if first.Offer != nil {
			continue
		}
		again, couponID := oneOffs[i], granted[0].CouponID
		granted = granted[1:]
		if CodeKey(again.Code) != CodeKey(first.Code) {
			return false
		}
		if ReferenceKey(again.Coupon) == ReferenceKey(first.Coupon) {
			continue
		}
		if coupon, _ := FindCoupon(s, again.Coupon); coupon.ID != couponID {
			return false
		}
	}
	return true
}
