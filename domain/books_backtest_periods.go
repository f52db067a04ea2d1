package domain

import (
	"cmp"
	"slices"
)

// A followedDiscount is a discount with its counted periods, which a backtest keeps in memory in place of the views.
type followedDiscount struct {
	Discount
	Counted []CountedPeriod
}

// startFollowing makes an unused discount that starts on an invoice's date.
func startFollowing(coupon Coupon, id string, target Target, first *Invoice) *followedDiscount {
	env := Env{Now: first.IssuedAt, NewID: func(string) string { return id }}
	return &followedDiscount{Discount: selected{coupon: coupon}.discount(env, target, NullTime{}, first.TimeZone)}
}

// follow folds in what an invoice did to the discount: the periods that it ended, and its redemption.
func (d *followedDiscount) follow(inv *Invoice, duration Duration) {
	for _, ended := range inv.EndedPeriods {
		if ended.DiscountID == d.ID {
			d.evolvePeriods(InvoiceFinalized{Invoice{Bill: Bill{ID: inv.ID}, EndedPeriods: []EndedPeriod{ended}}})
		}
	}
	for _, step := range inv.Steps {
		if step.DiscountID == d.ID && step.Amount > 0 {
			redeemed := CouponRedeemed{inv.redemption(step)}
			redeemed.Coverage = inv.coverage(step, d.Discount, duration, func(period StepPeriod) bool { return period.New })
			d.Discount = d.Evolve(redeemed)
			d.evolvePeriods(redeemed)
		}
	}
}

func (d *followedDiscount) evolvePeriods(event Event) {
	changed := EvolvePeriods(event, func(id PeriodID) (period CountedPeriod) {
		if i := slices.IndexFunc(d.Counted, func(p CountedPeriod) bool { return p.PeriodID == id }); i >= 0 {
			period = d.Counted[i]
			d.Counted = slices.Delete(d.Counted, i, i+1)
		}
		return period
	})
	d.Counted = append(d.Counted, changed...)
}

// candidate describes the discount to an invoice, with a copy of the periods that the invoice can touch.
func (d *followedDiscount) candidate(inv *Invoice, terms Terms) candidate {
	c := candidate{source: d.Kind(), discount: d.Discount, terms: terms}
	if from := inv.firstDay(inv.TimeZone); from != 0 {
		for _, period := range d.Counted {
			if period.SubscriptionID == inv.countsUnder(d.Target) && period.End > from {
				c.periods = append(c.periods, period)
			}
		}
	}
	slices.SortFunc(c.periods, byEnd)
	return c
}

func byEnd(a, b CountedPeriod) int {
	return cmp.Or(cmp.Compare(a.End, b.End), cmp.Compare(a.Serial, b.Serial))
}

// trialLines are the lines that the coupon took money off for one customer. Real credits
// against those lines decide where a new cycle starts, as they would for a real discount.
type trialLines []periodLines

type periodLines struct {
	Period PeriodID
	Lines  []trialLine
}

type trialLine struct {
	LineRef
	Left Amount // of its amount, after the prorations so far
}

func (t trialLines) find(period PeriodID) int {
	for i, lines := range slices.Backward(t) { // an invoice's lines are mostly in its newest periods
		if lines.Period == period {
			return i
		}
	}
	return -1
}

func (t trialLines) of(period PeriodID) []trialLine {
	if i := t.find(period); i >= 0 {
		return t[i].Lines
	}
	return nil
}

// with adds an invoice's discounted lines, and takes off what it prorates.
func (t trialLines) with(inv *Invoice) trialLines {
	for period, line := range inv.discountedLines {
		i := t.find(period)
		if i < 0 {
			i, t = len(t), append(t, periodLines{Period: period})
		}
		t[i].Lines = append(t[i].Lines, trialLine{LineRef{InvoiceID: inv.ID, LineID: line.ID}, line.Amount})
	}
	if prorated := inv.proratedLines(); prorated != nil {
		for _, period := range t {
			for i, line := range period.Lines {
				period.Lines[i].Left -= prorated[line.LineRef]
			}
		}
	}
	return t
}

// proratedLines sums what the invoice's prorations take back of each earlier line.
func (inv *Invoice) proratedLines() (amounts map[LineRef]Amount) {
	for _, line := range inv.Lines {
		if line.Credits != nil {
			if amounts == nil {
				amounts = map[LineRef]Amount{}
			}
			amounts[*line.Credits] -= line.Amount
		}
	}
	return amounts
}

func (t trialLines) creditedBy(inv *Invoice, past BacktestPast) trialCredits {
	return trialCredits{t, inv.proratedLines(), past}
}

// trialCredits implements pricing.Credits for one invoice of a backtest.
type trialCredits struct {
	lines       trialLines
	proratedNow map[LineRef]Amount
	past        BacktestPast // nil if credit notes are not known
}

func (c trialCredits) ProratesNow(p CountedPeriod) bool {
	return slices.ContainsFunc(c.lines.of(p.PeriodID), func(line trialLine) bool { return c.proratedNow[line.LineRef] > 0 })
}

func (c trialCredits) CreditedInFull(p CountedPeriod) bool {
	var (
		refunded  Credited
		invoiceID string // of those refunds
	)
	for _, line := range c.lines.of(p.PeriodID) {
		if c.past != nil && line.InvoiceID != invoiceID {
			refunded, invoiceID = c.past.Refunded(line.InvoiceID), line.InvoiceID
		}
		if refunded.Lines[line.LineID].Amount+c.proratedNow[line.LineRef] < line.Left {
			return false
		}
	}
	return true
}
