package domain

import (
	"slices"
	"time"
)

// A hold sets aside each automatic promotion in its quote by a further hold on that coupon, which is
// called a part. A part expires with its hold, and is renewed, released and used only through it.

// quoted reports whether the hold promised a price.
func (h Hold) quoted() bool { return h.PaymentMethodRequired != nil }

// partsHeld lists the parts that are still held at a time.
func (h Hold) partsHeld(s State, now time.Time) (parts []Hold) {
	for _, id := range h.Promotions {
		if part, _ := Full(s).Hold(id); part.At(now).Status == HoldIsHeld {
			parts = append(parts, part)
		}
	}
	return parts
}

// partFor returns the part that still holds a coupon, or a zero hold.
func (h Hold) partFor(s State, couponID string, now time.Time) Hold {
	for _, part := range h.partsHeld(s, now) {
		if part.CouponID == couponID {
			return part
		}
	}
	return Hold{}
}

// releaseParts releases the parts that are still held, but for those with the given ids.
func (h Hold) releaseParts(s State, now time.Time, keep ...string) (events []Event) {
	for _, part := range h.partsHeld(s, now) {
		if !slices.Contains(keep, part.ID) {
			events = append(events, HoldEnded{HoldRef: part.ref(), Status: HoldIsReleased})
		}
	}
	return events
}

// checkWhole refuses a part that a request names by itself.
func (h Hold) checkWhole() error {
	if h.PartOf == "" {
		return nil
	}
	return InvalidField("hold", "keeps an automatic promotion for hold %s; name that hold instead", h.PartOf)
}

// placeParts gives a hold that is being placed a part for each of some steps of its quote.
// If the hold is being renewed, it keeps the parts that it still needs and releases the others.
func (h *Hold) placeParts(s State, env Env, promotions []Step) (events []Event) {
	earlier := *h
	h.Promotions = nil
	for _, step := range promotions {
		part := earlier.partFor(s, step.CouponID, env.Now)
		if part.Renewals++; part.ID == "" {
			part = Hold{ID: env.NewID("hold_"), Origin: originOf(step), CustomerID: h.CustomerID, PartOf: h.ID, Status: HoldIsHeld, CreatedAt: env.Now}
		}
		part.SubscriptionID, part.Currency, part.Amount, part.MadeBy, part.ExpiresAt = h.SubscriptionID, h.Currency, step.Amount, h.MadeBy, h.ExpiresAt
		h.Promotions, events = append(h.Promotions, part.ID), append(events, HoldPlaced{Hold: part})
	}
	return append(earlier.releaseParts(s, env.Now, h.Promotions...), events...)
}

// heldPromotions are the automatic promotions that the holds used by an invoice have promised it.
type heldPromotions struct {
	coupons []Coupon        // oldest first
	holds   map[string]Hold // the parts, by coupon
	// after is how many candidates go before the promotions. A quote takes the held
	// coupon off first, so the invoice does too, even if it has that coupon as a one-off.
	after int
}

// promise returns the hold that a candidate is using for its first invoice, if that hold promised a price.
func (r *promotionRound) promise(c *candidate) (Hold, bool) {
	if r.inv.Replaces != "" && c.oneOff > 0 && c.discount.HoldID == "" { // it may name the hold that the replaced invoice used
		hold, _ := Full(r.s).Hold(r.inv.OneOffs[c.oneOff-1].Hold)
		return hold, hold.quoted() && hold.ID == "" // see [honouringState.Hold]
	}
	if c.discount.HoldID == "" || c.discount.RedemptionCount > 0 {
		return Hold{}, false
	}
	hold, _ := Full(r.s).Hold(c.discount.HoldID)
	return hold, hold.quoted() && hold.setsAside(r.env.Now)
}

// heldPromotions also reports whether any hold promised a price. The invoice then gets no other promotion.
func (r *promotionRound) heldPromotions(candidates []candidate) (held heldPromotions, bound bool) {
	for i := range candidates {
		hold, promised := r.promise(&candidates[i])
		if !promised {
			continue
		}
		if bound, held.after = true, i+1; held.holds == nil {
			held.holds = map[string]Hold{}
		}
		for _, id := range hold.Promotions {
			part, _ := Full(r.s).Hold(id)
			if _, listed := held.holds[part.CouponID]; !listed {
				coupon, _ := r.s.Coupon(part.CouponID)
				held.coupons, held.holds[coupon.ID] = append(held.coupons, coupon), part
			}
		}
	}
	slices.SortFunc(held.coupons, oldestFirst)
	return held, bound
}

// releaseUnused releases the parts that the invoice did not use, of the holds that it redeemed.
func (r *promotionRound) releaseUnused(candidates []candidate) (events []Event) {
	if r.tried == nil || r.policy.size == ignorePromotions {
		return nil
	}
	var used []string
	for i := range candidates {
		if c := &candidates[i]; c.promotion > 0 && stepOf(r.inv.Steps, c).Amount > 0 {
			used = append(used, c.discount.HoldID)
		}
	}
	for i := range candidates {
		if hold, promised := r.promise(&candidates[i]); promised && stepOf(r.inv.Steps, &candidates[i]).Amount > 0 {
			events = append(events, hold.releaseParts(r.s, r.env.Now, used...)...)
		}
	}
	return events
}
