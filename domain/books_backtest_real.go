package domain

import (
	"cmp"
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/pricing"
	"github.com/couponry/couponry/domain/internal/value"
)

// comesLast reports whether the coupon would be taken after all of an invoice's real
// discounts and displace none. Their recorded amounts then stand, and need no pricing.
func (b *Backtest) comesLast(inv *Invoice, past BacktestPast) bool {
	return !slices.ContainsFunc(inv.Steps, func(step Step) bool {
		if inv.Stacking == MostSpecific || inv.StackingOrder != "" || b.coupon.Exclusive || b.coupon.Offer.Type == LockedPrice || step.CouponID == b.realID || step.Source == KindInvoice {
			return true
		}
		other, _ := past.Coupon(step.CouponID)
		return other.Exclusive || other.Goodwill
	})
}

// givesWay reports whether the coupon is an automatic promotion that most_specific keeps off an invoice, because another coupon is on the target's lines.
func (b *Backtest) givesWay(inv *Invoice, past BacktestPast, target Target) bool {
	return b.coupon.Automatic && inv.Stacking == MostSpecific && past != nil && slices.ContainsFunc(inv.Steps, func(step Step) bool {
		other, isCoupon := past.Coupon(step.CouponID)
		return isCoupon && !other.Goodwill && other.ID != b.realID && (step.SubscriptionID == "" || step.SubscriptionID == string(target.SubscriptionID))
	})
}

// placeAmong is where the coupon goes among an invoice's real discounts. It is the last to be attached, so only
// one-offs follow it. Under most_specific it is a customer's discount, which loses to a narrower or a newer one.
func placeAmong(others []pricing.Candidate, inv *Invoice, past BacktestPast, takenUpAt time.Time) int {
	for i, other := range others {
		if other.Source == KindInvoice {
			return i
		}
		if inv.Stacking == MostSpecific {
			if d, _ := past.Discount(other.DiscountID); other.Source != KindCustomer || d.AttachedAt.After(takenUpAt) {
				return i
			}
		}
	}
	return len(others)
}

// realDiscounts describes an invoice's real discounts as they stood when it was
// finalized, in the order that pricing asks for. It leaves out those of the coupon being tried.
func (b *Backtest) realDiscounts(inv *Invoice, past BacktestPast, target *backtestTarget) (others []pricing.Candidate) {
	for _, step := range inv.Steps {
		if step.CouponID == b.realID {
			continue
		}
		c := pricing.Candidate{Source: step.Source, DiscountID: step.DiscountID, CouponID: step.CouponID, Terms: Terms{Offer: step.Offer}}
		coupon, isCoupon := past.Coupon(step.CouponID)
		if isCoupon {
			c.Terms = coupon.Terms
		}
		c.OneOff, c.Automatic, c.BudgetLeft = step.OneOff, step.Automatic, step.BudgetLeft
		switch step.Skipped {
		case "", SkipNothingToDiscount:
			restoreFrom(step, inv.Currency, &c)
		case SkipSuperseded:
			if step.Source != KindInvoice {
				followed := target.followSuperseded(coupon, step.DiscountID, inv, past).candidate(inv, coupon.Terms)
				c = followed.forPricing(inv.Currency)
				c.BudgetLeft = step.BudgetLeft
			}
		default:
			c.BudgetLeft = new(Amount(0)) // it still takes nothing off, and can still win under most_specific
		}
		c.SubscriptionID = step.SubscriptionID
		others = append(others, c)
	}
	widestFirst := []Kind{KindCustomer, KindSubscription, KindAddon, KindInvoice}
	place := func(c pricing.Candidate) int {
		if c.Automatic { // it came after all that was attached, whatever its own target
			return slices.Index(widestFirst, KindAddon)
		}
		return slices.Index(widestFirst, c.Source)
	}
	slices.SortStableFunc(others, func(a, b pricing.Candidate) int {
		return cmp.Or(cmp.Compare(place(a), place(b)), cmp.Compare(a.OneOff, b.OneOff))
	})
	return others
}

// restoreFrom gives a candidate the balance, the window and the allowances that its step was worked out with.
func restoreFrom(step Step, currency Currency, c *pricing.Candidate) {
	wanted := step.Wanted
	if len(step.Periods) > 0 {
		wanted = step.Periods[0].Wanted
	}
	if step.Offer.CarryOver {
		c.Balance = Amounts{currency: wanted}
	}
	c.Window, c.UnitBalance = step.Window, step.UnitBalance
	c.OutOfCycles = len(step.Periods) > 0 && !slices.ContainsFunc(step.Periods, func(p StepPeriod) bool { return p.New })

	allowance, _ := pricing.Allowance(step.Offer, currency)
	for _, p := range step.Periods {
		if p.New {
			continue
		}
		counted := CountedPeriod{PeriodID: PeriodID{End: p.End, Serial: p.Serial, DiscountID: step.DiscountID}, Start: p.Start}
		if p.AllowanceLeft != nil {
			counted.Spent = Amounts{currency: allowance - *p.AllowanceLeft}
		}
		if step.Offer.Type == FreeUsage {
			counted.Units = value.DecimalOf(value.Exact(step.Offer.Quantity).Sub(value.Exact(p.UnitsLeft)))
		}
		if p.EndedOn != 0 {
			counted.NewCycles = []NewCycle{{Start: p.EndedOn}}
		}
		c.Periods = append(c.Periods, counted)
	}
	slices.SortFunc(c.Periods, byEnd)
}

// followSuperseded works out what was left of a discount that an invoice superseded. Its step does not
// record that, and it matters: together with the coupon being tried, the discount may beat an exclusive one.
func (t *backtestTarget) followSuperseded(coupon Coupon, id string, inv *Invoice, past BacktestPast) *followedDiscount {
	if i := slices.IndexFunc(t.Superseded, func(d *followedDiscount) bool { return d.ID == id }); i >= 0 {
		return t.Superseded[i]
	}
	today, _ := past.Discount(id)
	d := startFollowing(coupon, id, today.Target, inv)
	d.beginWith(today.Progress)
	if today.WindowFixed {
		d.ServiceWindow, d.WindowFixed = today.ServiceWindow, true
	}
	if today.RedemptionCount > 0 {
		for earlier := range past.EarlierInvoices() {
			d.follow(&earlier, coupon.Duration)
		}
		d.follow(inv, coupon.Duration)
	}
	t.Superseded = append(t.Superseded, d)
	return d
}
