package domain

import (
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/pricing"
)

// billSubscriptions records on a shared invoice the subscriptions that its lines belong to, and returns the
// registered ones. It does nothing for another invoice.
func (inv *Invoice) billSubscriptions(s State) (registered []Subscription, _ error) {
	if !inv.namesSubscriptions() {
		return nil, nil
	}
	groups := inv.LineGroups()
	inv.Subscriptions, registered = make([]BilledSubscription, 0, len(groups)), make([]Subscription, 0, len(groups))
	for _, group := range groups {
		if group.SubscriptionID == "" {
			continue
		}
		subscription, found := s.Subscription(group.SubscriptionID)
		if found {
			if err := inv.checkMayBill(s, subscription); err != nil {
				return nil, err
			}
			registered = append(registered, subscription)
		}
		inv.Subscriptions = append(inv.Subscriptions, BilledSubscription{ID: group.SubscriptionID, Registered: found, Plan: string(subscription.Plan)})
	}
	return registered, nil
}

// checkCodePolicies refuses a one-off code that one of a shared invoice's subscriptions forbids, since the
// code would reach that subscription's lines. The invoice's own subscription has been checked already.
func (inv *Invoice) checkCodePolicies(s State, now time.Time, billed []Subscription, oneOffs []candidate) error {
	codes := slices.DeleteFunc(slices.Clone(oneOffs), func(c candidate) bool { return c.discount.CodeID == "" })
	if len(codes) == 0 {
		return nil
	}
	for _, subscription := range billed {
		switch policy := subscription.AllowPromotionCodes; {
		case subscription.ID == inv.SubscriptionID:
		case policy == NoCodes:
			return Refuse(PromotionCodesNotAllowed, "code %s cannot be used: allow_promotion_codes is none for subscription %q", codes[0].discount.Code, subscription.ID)
		case policy == SingleCode && (len(codes) > 1 || subscription.attachPoint(s, inv.IssuedAt).holdsCode(now)):
			return Refuse(PromotionCodesNotAllowed, "code %s cannot be used: subscription %q allows a single code and has one", codes[len(codes)-1].discount.Code, subscription.ID)
		}
	}
	return nil
}

// A sharedRound finds the discounts of a shared invoice, and prices it.
type sharedRound struct {
	s      State
	env    Env
	inv    *Invoice
	shares []subscriptionRound

	// These see every line.
	customers, oneOffs []candidate
}

// A subscriptionRound is what one registered subscription brings to a shared invoice. One with
// a zero subscription stands for all the lines that have no registered subscription.
type subscriptionRound struct {
	promotionRound
	billed   *BilledSubscription // nil for those other lines
	attached []candidate
}

// priceShared prices a shared invoice, and returns its candidates. The promotions are tried in a further round for each subscription.
func (r *promotionRound) priceShared(registered []Subscription, oneOffs []candidate, prorated []*crediting) ([]candidate, error) {
	s, env, inv := r.s, r.env, r.inv
	if err := inv.checkCodePolicies(s, env.Now, registered, oneOffs); err != nil {
		return nil, err
	}
	shared := sharedRound{s: s, env: env, inv: inv, oneOffs: mindHolds(s, env.Now, oneOffs, Hold{})}
	shared.customers = mindHolds(s, env.Now, inv.attached(s, Subscription{}), Hold{})
	shared.share(registered)
	for i := range shared.shares {
		shared.shares[i].policy = r.policy
	}
	for _, c := range slices.Concat(shared.customers, shared.oneOffs) {
		inv.readAttributes(c.terms.Conditions, r.subscription.attributes())
	}
	candidates := shared.candidates()
	if err := inv.findPeriods(s, env.Rules, candidates, prorated); err != nil {
		return nil, err
	}
	r.tried = []PassedOver{} // so that releaseUnused looks at the holds
	return shared.price(candidates), nil
}

// share begins a round for each registered subscription, and one for the other lines if any of them is a charge.
func (r *sharedRound) share(registered []Subscription) {
	parts := r.inv.parts()
	r.shares = make([]subscriptionRound, 0, len(registered)+1)
	var others []int
	for p := range parts {
		part := &parts[p]
		if !part.registered() {
			others = append(others, part.lines...)
			continue
		}
		subscription := registered[len(r.shares)]
		attached := mindHolds(r.s, r.env.Now, inForce(r.s, part.subscriptionsDiscounts(r.s, subscription), "", part.IssuedAt), Hold{})
		r.shares = append(r.shares, subscriptionRound{part.promotionRound(r.s, r.env, subscription), part.billed, attached})
	}
	if slices.Sort(others); slices.ContainsFunc(others, func(i int) bool { return r.inv.Lines[i].Credits == nil }) {
		rest := new(r.inv.whole(parts)).withLines(others)
		r.shares = append(r.shares, subscriptionRound{promotionRound: rest.promotionRound(r.s, r.env, Subscription{})})
	}
}

// candidates lists the customer's discounts, each subscription's, the promotions and the one-offs, in the order that pricing asks for.
func (r *sharedRound) candidates() []candidate {
	attached := len(r.customers)
	for i := range r.shares {
		attached += len(r.shares[i].attached)
	}
	all := append(make([]candidate, 0, attached+len(r.oneOffs)), r.customers...)
	var early, late []candidate // the promotions that go before the one-offs, and after them
	for i := range r.shares {
		before, after := r.promotionsFor(i)
		all, early, late = append(all, r.shares[i].attached...), append(early, before...), append(late, after...)
	}
	return append(append(append(all, early...), r.oneOffs...), late...)
}

// room says what the coupon's limits leave for the candidate on a shared invoice.
func (c *candidate) room(currency Currency) *pricing.Room {
	if c.limits.Redemptions == nil && len(c.limits.Budget) == 0 && c.attachments == nil {
		return nil
	}
	room := &pricing.Room{RedemptionCap: c.limits.Redemptions, Holder: c.hold.ID != "", Attachments: c.attachments}
	if room.RedemptionCap != nil {
		if room.Redemptions = *room.RedemptionCap - c.used.Redemptions; !room.Holder {
			room.Redemptions -= c.held.Redemptions
		}
	}
	if left := c.limits.budgetLeft(c.used, currency); left != nil {
		room.Budget = *left
	}
	if c.hold.Currency == currency {
		room.HeldMoney = c.hold.Amount
	}
	return room
}
