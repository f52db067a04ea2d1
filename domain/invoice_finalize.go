package domain

import (
	"cmp"
	"slices"
	"time"
)

// An InvoiceRequest asks for an invoice to be finalized.
type InvoiceRequest struct {
	Bill
	IssuedAt Moment `json:"issued_at,omitzero" doc:"The invoice's date, which decides the discounts in force. Defaults to now."`
}

// Validate names every bad field.
func (r InvoiceRequest) Validate() error {
	var p Problems
	p.RequireName("id", r.ID)
	p.RequireName("customer_id", r.CustomerID)
	r.validate(&p)
	return p.Err()
}

// FinalizeInvoice prices an invoice and redeems the discounts that apply. For
// an id that is already finalized with the same content, it records nothing.
func FinalizeInvoice(s State, env Env, r InvoiceRequest) (Decision, error) {
	if first, found := s.Invoice(r.ID); found {
		return Decision{Resource: r.ID}, checkRepeat(s, first, r)
	}
	if r.Replaces != "" {
		return replaceInvoice(s, env, r, "")
	}
	return finalizeNew(s, env, r, promotionPolicy{})
}

// finalizeNew finalizes an invoice whose id is not taken.
func finalizeNew(s State, env Env, r InvoiceRequest, policy promotionPolicy) (Decision, error) {
	before, settings := s, s.Settings()
	invoice := Invoice{
		Bill:          r.Bill,
		IssuedAt:      r.IssuedAt.Start(settings.TimeZone).Or(env.Now),
		IssuedAtGiven: !r.IssuedAt.IsZero(),
		FinalizedAt:   env.Now,
		Settings:      settings.forInvoice(),
	}
	invoice.IssuedOn = dayToRecord(env, settings.TimeZone, invoice.IssuedAt)
	subscription, err := invoice.subscription(s)
	if err := cmp.Or(r.checkPeriods(settings.TimeZone), err); err != nil {
		return Decision{}, err
	}
	invoice.SubscriptionPlan = string(subscription.Plan)
	billed, err := invoice.billSubscriptions(s)
	if err != nil {
		return Decision{}, err
	}

	// Prorations come first, so that the discounts can use the money that they give back.
	var (
		prorated []*crediting
		credited []Event
	)
	if r.hasProrations() {
		w := workingOn(s)
		if prorated, err = invoice.prorate(w, env.Rules); err != nil {
			return Decision{}, err
		}
		s, credited = w, w.events
	}

	oneOffs, err := invoice.checkOneOffs(s, env, subscription)
	if err != nil {
		return Decision{}, err
	}
	promotions := invoice.promotionRound(s, env, subscription)
	promotions.prorations, promotions.policy = len(credited), policy
	var candidates []candidate
	if invoice.Shared() {
		candidates, err = promotions.priceShared(billed, oneOffs, prorated)
	} else {
		candidates, err = promotions.priceUnshared(oneOffs, prorated)
	}
	if err != nil {
		return Decision{}, err
	}
	if credited != nil {
		invoice.addProrations()
	}
	if invoice.usesAccounts(s) {
		invoice.PricingVersion = 3
	}
	if promotions.makeTooLarge(candidates, credited) {
		return finalizeNew(before, reusingIDs(env, oneOffs), r, policy.smaller())
	}
	events, err := promotions.record(candidates, credited)
	if err != nil {
		return Decision{}, err
	}
	return decided(r.ID, events...)
}

// record returns the events of the priced invoice. credited are those of its prorations.
func (r *promotionRound) record(candidates []candidate, credited []Event) ([]Event, error) {
	inv := r.inv
	redeemed := inv.redeem(r.s, r.env, candidates)
	events := slices.Concat([]Event{InvoiceFinalized{*inv}}, credited, redeemed, r.releaseUnused(candidates))
	if !r.env.Rules.Since(2) || inv.Replaces != "" { // a replacement is a correction, and has that larger limit
		return events, nil
	}
	return events, cmp.Or(checkVoidable(r.s, inv, events[1:]), checkCreditable(inv), checkReplaceable(inv, events))
}

// priceUnshared prices an invoice that has one subscription or none, and returns its candidates.
func (r *promotionRound) priceUnshared(oneOffs []candidate, prorated []*crediting) ([]candidate, error) {
	candidates := r.join(mindHolds(r.s, r.env.Now, append(r.inv.attached(r.s, r.subscription), oneOffs...), Hold{}))
	if err := r.inv.findPeriods(r.s, r.env.Rules, candidates, prorated); err != nil {
		return nil, err
	}
	return r.price(candidates), nil
}

// subscription returns the invoice's subscription, or a zero one if the ledger
// has never heard of it.
func (inv *Invoice) subscription(s State) (Subscription, error) {
	if inv.AddonID != "" {
		if _, found := s.Addon(inv.SubscriptionID, inv.AddonID); !found {
			return Subscription{}, Refuse(NotFound, "subscription %q has no add-on %q", inv.SubscriptionID, inv.AddonID)
		}
	}
	subscription, found := s.Subscription(inv.SubscriptionID)
	if !found {
		return Subscription{}, nil
	}
	return subscription, inv.checkMayBill(s, subscription)
}

// checkMayBill refuses a registered subscription whose lines the invoice's customer may not be billed for.
func (inv *Invoice) checkMayBill(s State, subscription Subscription) error {
	if !inv.mayCarry(s, subscription) {
		return Refuse(WrongCustomer, "subscription %q belongs to another customer than %q", subscription.ID, inv.CustomerID)
	}
	return nil
}

// attached lists the customer's and the subscription's discounts that are in force for
// the invoice, and then any more that a check asks it to suppose.
func (inv *Invoice) attached(s State, subscription Subscription, more ...Discount) []candidate {
	open := s.OpenDiscounts(Subject{Kind: KindCustomer, ID: inv.CustomerID})
	if own := inv.subscriptionsDiscounts(s, subscription); len(open) == 0 {
		open = own
	} else if own != nil {
		open = slices.Concat(open, own)
	}
	return inForce(s, append(slices.Clip(open), more...), NullString(inv.AddonID), inv.IssuedAt)
}

// subscriptionsDiscounts lists a subscription's open discounts, or none if it is not registered or was canceled by the invoice's date.
func (inv *Invoice) subscriptionsDiscounts(s State, subscription Subscription) []Discount {
	if subscription.ID == "" || subscription.CanceledAt.Reached(inv.IssuedAt) {
		return nil
	}
	return subscription.withEndsRestored(s, s.OpenDiscounts(subscription.Target().Owner()))
}

// inForce picks the attached discounts that reach an invoice of this date. On
// an add-on's invoice, the add-on's stand in for the subscription's.
func inForce(s State, attached []Discount, addonID NullString, issuedAt time.Time) []candidate {
	candidates := make([]candidate, 0, len(attached))
	for _, d := range attached {
		if d.Open() && d.covers(issuedAt) && (d.Kind() == KindCustomer || d.AddonID == addonID) {
			coupon, _ := s.Coupon(d.CouponID)
			candidates = append(candidates, candidate{source: d.Kind(), discount: d, early: d.startsAfter(issuedAt), terms: coupon.Terms, limits: coupon.Limits, used: s.Counts(coupon.ID)})
		}
	}
	return candidates
}

// checkOneOffs puts the invoice's own coupons and codes through the attach
// checks. A cancellation counts from its date, as it does for pricing.
func (inv *Invoice) checkOneOffs(s State, env Env, subscription Subscription) (candidates []candidate, refusal error) {
	if len(inv.OneOffs) == 0 {
		return nil, nil
	}
	at := &attachPoint{}
	if subscription.ID != "" {
		at = subscription.attachPoint(s, inv.IssuedAt)
	}
	at.target, at.currency = inv.target(), inv.Currency
	for i, oneOff := range inv.OneOffs {
		c := candidate{source: KindInvoice, description: oneOff.Description, oneOff: i + 1}
		if oneOff.Offer != nil {
			c.terms.Offer = *oneOff.Offer
		} else if g, err := at.check(s, env.Now, oneOff.Claim); err != nil {
			refusal = firstRefusal(refusal, err)
		} else {
			c.discount = g.discount(env, at.target, NullTime{}, inv.TimeZone)
			c.terms, c.limits, c.used = g.coupon.Terms, g.coupon.Limits, s.Counts(g.coupon.ID)
			at.open = append(slices.Clip(at.open), c.discount)
		}
		candidates = append(candidates, c)
	}
	return candidates, refusal
}

// redeem returns what follows from each coupon that applied, and fills in the
// steps' ids. A one-off or an automatic promotion is attached only now, so a skipped one uses up nothing.
func (inv *Invoice) redeem(s State, env Env, candidates []candidate) (events []Event) {
	for i := range inv.Steps {
		step := &inv.Steps[i]
		if step.Skipped != "" && step.Source == KindInvoice {
			step.DiscountID = ""
		}
		if step.Skipped != "" && !step.WindowOver || step.CouponID == "" {
			continue
		}
		c := candidateOf(candidates, step.DiscountID)
		if step.Automatic {
			c.discount.ID = env.NewID("dsc_")
			step.DiscountID = c.discount.ID
		}
		d := c.discount
		if step.WindowOver {
			events = append(events, d.expireAfterWindow()...)
			continue
		}
		if step.Source == KindInvoice || step.Automatic {
			events = append(events, d.applied(s)...)
		}
		step.RedemptionID = env.NewID("rdm_")
		redemption := inv.redemption(*step)
		redemption.Coverage = inv.coverage(*step, d, c.terms.Duration, func(period StepPeriod) bool { return period.New })
		events = append(events, d.record(CouponRedeemed{redemption})...)
		events = append(events, d.expireIfUsedUp()...)
	}
	return events
}

func candidateOf(candidates []candidate, discountID string) *candidate {
	for i := range candidates {
		if candidates[i].discount.ID == discountID {
			return &candidates[i]
		}
	}
	return nil
}
