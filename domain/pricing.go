package domain

import (
	"cmp"
	"slices"
)

// A candidate is a discount in force for an invoice, with all that pricing needs to know of it.
type candidate struct {
	source      Kind
	discount    Discount // zero for an offer given on the spot
	description string
	terms       Terms
	limits      Limits
	used        Counts
}

func (c *candidate) isCoupon() bool { return c.discount.CouponID != "" }

// A pricer holds an invoice part-way through pricing.
type pricer struct {
	Bill
	Pricing
	plan string   // for lines that name none
	left []Amount // what the discounts so far have left on each line
}

// price takes the candidates off a bill in order, and then adds the tax.
// They must be the customer's, then the subscription's or add-on's, each oldest
// first, then the one-offs. It returns one step for each, in the order taken.
func price(bill Bill, subscriptionPlan string, stacking Stacking, candidates []candidate) Pricing {
	s := pricer{Bill: bill, plan: cmp.Or(bill.Plan, subscriptionPlan), left: make([]Amount, len(bill.Lines))}
	for i, line := range bill.Lines {
		s.left[i] = line.Amount
		s.Subtotal += line.Amount
	}
	losers := 0
	if stacking == MostSpecific {
		candidates, losers = mostSpecific(candidates)
	}
	for i := range candidates {
		s.Steps = append(s.Steps, s.take(&candidates[i], i < losers))
	}
	s.tax()
	return s.Pricing
}

// mostSpecific puts the coupons first and counts those that lose. The candidates
// run from wide to narrow and from old to new, so the last coupon wins.
func mostSpecific(candidates []candidate) (ordered []candidate, losers int) {
	var onTheSpot []candidate
	for _, c := range candidates {
		if c.isCoupon() {
			ordered = append(ordered, c)
		} else {
			onTheSpot = append(onTheSpot, c)
		}
	}
	return append(ordered, onTheSpot...), len(ordered) - 1
}

// take applies one discount to what is left, or says why it is skipped.
func (s *pricer) take(c *candidate, superseded bool) Step {
	offer := c.terms.Offer
	step := Step{
		Source: c.source, DiscountID: c.discount.ID, CouponID: c.discount.CouponID,
		CodeID: string(c.discount.CodeID), Code: string(c.discount.Code), Description: c.description,
		Offer: offer, BudgetLeft: c.limits.budgetLeft(c.used, s.Currency),
	}
	matching := s.matching(c.terms)
	if superseded {
		step.Skipped = SkipSuperseded
	} else if step.Skipped = s.obstacle(c, matching); step.Skipped == SkipRedemptionLimit {
		step.RedemptionCap = c.limits.Redemptions
	}
	if step.Skipped != "" {
		return step
	}

	// 1. The base is what is left on the matching lines, credits included.
	w := working{lines: matching, weights: make([]Amount, len(s.Lines))}
	for _, i := range matching {
		w.base += s.left[i]
		w.weights[i] = max(s.left[i], 0)
	}

	// 2. What the offer comes to.
	offer.kind().workOut(s, c, &w)

	// 3. It is cut to the least of the limits.
	step.Base, step.Wanted, step.Amount = w.base, w.wanted, w.wanted
	if most, limited := offer.MaxAmounts[s.Currency]; limited {
		step.cutTo(most, CutByMaximum)
	}
	if step.BudgetLeft != nil {
		step.cutTo(*step.BudgetLeft, CutByBudget)
	}
	step.cutTo(step.Base, CutByBase)
	step.cutTo(s.Subtotal-s.DiscountTotal, CutByInvoice)
	if step.Amount <= 0 {
		step.Skipped, step.Amount = SkipNothingToDiscount, 0
		return step
	}

	// 4. It is shared over the matching positive lines.
	step.Shares, step.Units = allocate(step.Amount, w.weights), w.units
	for i, share := range step.Shares {
		s.left[i] -= share
	}
	s.DiscountTotal += step.Amount
	return step
}

// A working is one discount being worked out on some lines.
type working struct {
	lines   []int // their indexes
	base    Amount
	wanted  Amount
	weights []Amount  // by line: what the shares are in proportion to
	units   []Decimal // by line: the free units taken
}

func (step *Step) cutTo(most Amount, by Cut) {
	if step.Amount > most {
		step.Amount, step.CutBy = most, by
	}
}

// matching lists the indexes of the lines that the terms reach.
func (s *pricer) matching(terms Terms) []int {
	indexes := make([]int, 0, len(s.Lines))
	for i, line := range s.Lines {
		if line.discountable() && (line.Metered || !terms.Offer.kind().meteredOnly()) && terms.AppliesTo.covers(line, cmp.Or(line.Plan, s.plan)) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// obstacle gives the first reason not to work a discount out at all.
func (s *pricer) obstacle(c *candidate, matching []int) SkipReason {
	minimum, hasMinimum := c.terms.MinimumSubtotal[s.Currency]
	bound := c.discount.BalanceCurrency
	switch {
	case c.isCoupon() && slices.ContainsFunc(s.Steps, func(done Step) bool { return done.CouponID == c.discount.CouponID && done.Amount > 0 }):
		return SkipDuplicateCoupon
	case c.terms.lack(s.Currency) || !bound.IsZero() && bound != s.Currency:
		return SkipCurrencyMismatch
	case len(matching) == 0:
		return SkipNoMatchingLines
	case hasMinimum && s.Subtotal < minimum:
		return SkipBelowMinimum
	case reached(c.limits.Redemptions, c.used.Redemptions):
		return SkipRedemptionLimit
	case c.limits.budgetExhausted(c.used, s.Currency):
		return SkipBudgetExhausted
	}
	return ""
}

// tax comes last, line by line, on the discounted amounts.
func (s *pricer) tax() {
	s.LineDiscounts, s.LineTaxes = make([]Amount, len(s.Lines)), make([]Amount, len(s.Lines))
	for i, line := range s.Lines {
		s.LineDiscounts[i] = line.Amount - s.left[i]
		if !line.TaxRate.positive() {
			continue
		}
		rate, whole := line.TaxRate.value(), hundred
		if s.TaxInclusive {
			whole = whole.Add(rate)
		}
		s.LineTaxes[i] = s.left[i].scaled(rate, whole)
		s.TaxTotal += s.LineTaxes[i]
	}
	s.Total = s.Subtotal - s.DiscountTotal
	if !s.TaxInclusive {
		s.Total += s.TaxTotal
	}
}
