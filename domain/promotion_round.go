package domain

import (
	"cmp"
	"slices"

	"github.com/go-json-experiment/json"
)

// A promotionPolicy says how an invoice departs from trying the active promotions. The zero value does not.
type promotionPolicy struct {
	honoured []honouredPromotion
	size     promotionSize
}

// A promotionRound tries the automatic promotions on one invoice. It never refuses the invoice.
// Call join with the invoice's other candidates, and then price.
type promotionRound struct {
	s            State
	env          Env
	inv          *Invoice
	subscription Subscription // zero unless it is registered
	renewing     Hold         // the hold that is being asked for again, if any
	prorations   int          // how many events the invoice's prorations record
	policy       promotionPolicy

	tried []PassedOver // one for each promotion on offer, whose reason is empty unless it was passed over

	// These are read only once a promotion fits the invoice's lines.
	at    *attachPoint
	taken []string // the automatic coupons that the target has had
	room  int      // how many more discounts may be attached
}

func (inv *Invoice) promotionRound(s State, env Env, subscription Subscription) promotionRound {
	return promotionRound{s: s, env: env, inv: inv, subscription: subscription}
}

// target is the subscription if that is registered, or else the customer.
func (r *promotionRound) target() Target {
	return Target{CustomerID: cmp.Or(r.subscription.CustomerID, r.inv.CustomerID), SubscriptionID: NullString(r.subscription.ID)}
}

// join reads the attributes that the candidates and the promotions go by. It returns the
// candidates with the promotions that may be attached, in the order that pricing asks for.
func (r *promotionRound) join(candidates []candidate) []candidate {
	for i := range candidates {
		r.inv.readAttributes(candidates[i].terms.Conditions, r.subscription.attributes())
	}
	held, bound := r.heldPromotions(candidates)
	coupons := held.coupons
	if !bound {
		coupons = r.onOffer()
	}
	if len(coupons) == 0 || r.inv.Currency.IsZero() || r.policy.size == ignorePromotions {
		return candidates
	}

	r.tried = make([]PassedOver, len(coupons))
	sheet := r.inv.sheet(r.env.Rules)
	var admitted []candidate
	for i := range coupons {
		coupon := &coupons[i]
		inDates := !r.inv.IssuedAt.Before(coupon.StartsAt.Time) && !coupon.ExpiresAt.Reached(r.inv.IssuedAt)
		if !inDates && !bound || r.isAmong(candidates, coupon.ID) {
			continue
		}
		r.inv.readAttributes(coupon.Conditions, r.subscription.attributes())
		sheet.Attributes = r.inv.AttributesRead
		if r.tried[i] = (PassedOver{coupon.ID, string(sheet.Obstacle(&coupon.Terms))}); r.tried[i].Reason != "" {
			continue
		}
		c, reason := r.admit(selected{coupon: *coupon, hold: held.holds[coupon.ID]}, len(candidates))
		if c.promotion, r.tried[i].Reason = i+1, reason; reason == "" {
			admitted = append(admitted, c)
		}
	}
	return slices.Insert(candidates, max(firstOneOff(candidates), held.after), admitted...)
}

// onOffer lists the active promotions and those that a replacement honours for the target, oldest first.
func (r *promotionRound) onOffer() []Coupon {
	coupons := promotionsOf(r.s)
	for _, honoured := range r.policy.honoured {
		if honoured.owner == (Subject{}) || honoured.owner == r.target().Owner() {
			coupons = EvolvePromotions(coupons, honoured.coupon)
		}
	}
	return coupons
}

// isAmong reports whether the target has a discount of a coupon among the candidates, which then speaks for itself.
func (r *promotionRound) isAmong(candidates []candidate, couponID string) bool {
	for i := range candidates {
		if d := &candidates[i].discount; d.CouponID == couponID && d.Target == r.target() {
			return true
		}
	}
	return false
}

func firstOneOff(candidates []candidate) int {
	for i := range candidates {
		if candidates[i].source == KindInvoice {
			return i
		}
	}
	return len(candidates)
}

// admit puts a promotion through the attach checks, and returns it as a candidate or else the reason not to.
func (r *promotionRound) admit(g selected, otherCandidates int) (_ candidate, reason string) {
	if r.at == nil {
		r.readTarget(otherCandidates)
	}
	if slices.Contains(r.taken, g.coupon.ID) {
		return candidate{}, string(AlreadyAttached)
	}
	// Its dates have been checked against the invoice's. Other customers' holds count as they stand now.
	g.coupon.Validity = Validity{}
	if r.at.renewing = (Hold{}); !g.byHold() {
		r.at.renewing = r.renewing.partFor(r.s, g.coupon.ID, r.env.Now)
	}
	if err := r.at.checkInOrder(r.s, r.env.Now, g); err != nil {
		return candidate{}, string(CodeOf(err))
	}
	d := r.discount(g)
	if r.inv.Stacking == MostSpecific && !r.giveWay(&d) {
		return candidate{}, string(SkipSuperseded)
	}
	if r.policy.size == passOverPromotions {
		return candidate{}, string(TooLarge)
	}
	c := []candidate{{source: d.Kind(), discount: d, terms: g.coupon.Terms, limits: g.coupon.Limits, used: r.s.Counts(g.coupon.ID)}}
	return mindHolds(r.s, r.env.Now, c, r.at.renewing)[0], ""
}

func (r *promotionRound) readTarget(otherCandidates int) {
	if r.subscription.ID != "" {
		r.at = r.subscription.attachPoint(r.s, r.inv.IssuedAt)
	} else {
		r.at = customerAttachPoint(r.s, r.inv.CustomerID)
	}
	r.at.currency, r.taken = r.inv.Currency, promotionsTakenBy(r.s, r.target().Owner())
	r.room = min(maxDiscounts-len(r.at.active(r.env.Now)), r.voidable()-otherCandidates-r.prorations)
}

// voidable is a number of redemptions that are sure to fit in a void of the invoice: see [checkVoidable].
func (r *promotionRound) voidable() int {
	const mostEvents, mostOriginBytes = 4, 500
	target, _ := json.Marshal(r.inv.target()) // its ids have been checked to be UTF-8, so this cannot fail
	return maxVoidBytes / (mostEvents * (2*(len(target)+mostOriginBytes) + eventBytes))
}

// discount makes a discount that starts on the invoice's date. The coupon's id stands in for its own until it is attached.
func (r *promotionRound) discount(g selected) Discount {
	then := Env{Now: r.inv.IssuedAt, Rules: r.env.Rules, NewID: func(string) string { return g.coupon.ID }}
	d := g.discount(then, r.target(), NullTime{}, r.inv.TimeZone)
	d.AttachedAt, d.StartsAtGiven, d.Automatic = r.env.Now, true, true
	if ends := r.subscription.CanceledAt; !ends.IsZero() && !d.EndsAt.Reached(ends.Time) {
		d.EndsAt, d.EndReason = ends, ReasonSubscriptionCanceled
	}
	return d
}

// giveWay keeps a promotion from winning over the target's other discounts under most_specific, as the newest
// discount would. It ends the promotion where one of those starts. It reports false if one has started already.
func (r *promotionRound) giveWay(promotion *Discount) bool {
	others := r.at.open
	if r.subscription.ID != "" {
		others = slices.Concat(others, r.s.OpenDiscounts(Subject{Kind: KindCustomer, ID: r.inv.CustomerID}))
	}
	for _, d := range others {
		switch {
		case d.Kind() == KindAddon, d.usedUp(), d.EndsAt.Reached(r.inv.IssuedAt), d.isGoodwill(r.s):
		case !d.StartsAtGiven || !d.StartsAt.After(r.inv.IssuedAt):
			return false
		case !promotion.EndsAt.Reached(d.StartsAt):
			promotion.EndsAt, promotion.EndReason = NullTime{Time: d.StartsAt}, ReasonReplaced
		}
	}
	return true
}

// price prices the invoice with the candidates that join returned. A promotion that takes nothing off
// gets no step, and is listed as passed over. It returns the candidates that were priced.
func (r *promotionRound) price(candidates []candidate) []candidate {
	if r.tried == nil {
		r.inv.price(r.env.Rules, candidates)
		return candidates
	}
	if r.inv.Stacking == MostSpecific {
		candidates = r.keepOne(candidates)
	}
	for r.inv.price(r.env.Rules, candidates); ; r.inv.price(r.env.Rules, candidates) {
		extra := r.firstWithoutRoom(candidates)
		if extra < 0 {
			break
		}
		r.passOver(&candidates[extra], string(TooManyDiscounts))
		candidates = slices.Delete(candidates, extra, extra+1)
	}

	r.inv.Steps = slices.DeleteFunc(r.inv.Steps, func(step Step) bool {
		skipped := step.Automatic && step.Skipped != ""
		if skipped {
			r.passOver(candidateOf(candidates, step.DiscountID), string(step.Skipped))
		}
		return skipped
	})
	if passed := slices.DeleteFunc(r.tried, func(p PassedOver) bool { return p.Reason == "" }); len(passed) > 0 {
		r.inv.PassedOver, r.inv.PricingVersion = passed, max(r.inv.PricingVersion, 3)
	}
	return candidates
}

func (r *promotionRound) passOver(c *candidate, reason string) {
	r.tried[c.promotion-1].Reason = reason
}

// firstWithoutRoom finds the first promotion that took something off when the target had no room left for it, or returns -1.
func (r *promotionRound) firstWithoutRoom(candidates []candidate) int {
	room := r.room
	for i := range candidates {
		if c := &candidates[i]; c.promotion > 0 && stepOf(r.inv.Steps, c).Amount > 0 {
			if room--; room < 0 {
				return i
			}
		}
	}
	return -1
}

// keepOne leaves one promotion among the candidates, as most_specific asks: the oldest that takes
// something off. It leaves none if another coupon is on the invoice.
func (r *promotionRound) keepOne(candidates []candidate) []candidate {
	kept := slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return c.promotion > 0 })
	if len(kept) == len(candidates) {
		return candidates
	}
	trial := *r.inv
	trial.price(r.env.Rules, kept)
	occupied := slices.ContainsFunc(kept, func(c candidate) bool {
		return c.discount.CouponID != "" && !c.terms.Goodwill && stepOf(trial.Steps, &c).CouponID != ""
	})
	for i := range candidates {
		switch c := &candidates[i]; {
		case c.promotion == 0:
		case occupied:
			r.passOver(c, string(SkipSuperseded))
		default:
			with := append(slices.Clip(kept), *c)
			if trial.price(r.env.Rules, with); stepOf(trial.Steps, c).Amount > 0 {
				kept, occupied = with, true
			} else {
				r.passOver(c, string(stepOf(trial.Steps, c).Skipped))
			}
		}
	}
	return kept
}

// stepOf returns the step of a candidate that has a discount, or a zero step if it has none.
func stepOf(steps []Step, c *candidate) Step {
	for i := range steps {
		if steps[i].DiscountID == c.discount.ID {
			return steps[i]
		}
	}
	return Step{}
}
