package domain

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/pricing"
)

// backtestID stands for the coupon that is being tried, and for each of its discounts.
const backtestID = "backtest"

// A BacktestPast is what a backtest needs to know of the ledger to try one invoice.
type BacktestPast interface {
	Coupon(id string) (Coupon, bool)
	Discount(id string) (Discount, bool)
	// EarlierInvoices yields the customer's standing invoices that were finalized before this one, oldest first.
	EarlierInvoices() iter.Seq[Invoice]
	// Refunded sums the standing credit notes against an invoice that were issued before this one.
	Refunded(invoiceID string) Credited
	// SubscriptionThen finds a subscription that was registered before this invoice, with the attributes that it then had.
	SubscriptionThen(id string) (Subscription, bool)
}

// A Backtest tries a coupon on past invoices. Add the invoices in the order in which they were finalized.
type Backtest struct {
	BacktestResult
	realID       string // of the coupon
	coupon       Coupon
	used         Counts
	lastRedeemed string // the invoice that last got it, which several subscriptions may share
	// customer is that of the invoice that is being tried.
	customer *BacktestCustomer
	added    map[string]*BacktestCustomer // the customers of [Backtest.Add]
}

// A BacktestCustomer is all that a backtest remembers of one customer. It starts as zero.
// Its fields are exported so that the caller can store it in any compact form between invoices.
type BacktestCustomer struct {
	Attachments int64
	NotNew      bool              // the coupon is for new customers, and this one is not
	Currencies  []Currency        // in which the coupon has been redeemed
	Targets     []*backtestTarget // in the order of their subscriptions' ids
}

// A backtestTarget is what takes the coupon up: a customer or, for an automatic promotion, each of their subscriptions.
type backtestTarget struct {
	Target
	Trial      *followedDiscount // nil until the coupon is taken up
	TakenUpAt  time.Time         // when the invoice was finalized on which it was
	Lines      trialLines
	Superseded []*followedDiscount // real discounts
}

// NewBacktest starts with counts of zero.
func NewBacktest(coupon Coupon) *Backtest {
	b := &Backtest{realID: coupon.ID, coupon: coupon, added: map[string]*BacktestCustomer{}}
	b.Totals, b.coupon.ID = map[Currency]BacktestTotal{}, backtestID
	return b
}

// Try prices an invoice with the coupon beside the discounts that it really got.
// It takes the invoice's customer as their last invoice left them, and brings them up to date.
func (b *Backtest) Try(inv Invoice, customer *BacktestCustomer, past BacktestPast) {
	b.try(&inv, customer, past, func() (before Customer) {
		for earlier := range past.EarlierInvoices() {
			before = before.Evolve(InvoiceFinalized{earlier}, true)
		}
		return before
	})
}

// Add works out what the coupon would have taken off an invoice, after the discounts that the invoice really got.
// before returns the customer as they were just before this invoice.
//
// Deprecated: Use [Backtest.Try]. Add cannot look up the other coupons, so the coupon always comes last and displaces none.
func (b *Backtest) Add(inv Invoice, before func() Customer) {
	if b.added[inv.CustomerID] == nil {
		b.added[inv.CustomerID] = &BacktestCustomer{}
	}
	b.try(&inv, b.added[inv.CustomerID], nil, before)
}

func (b *Backtest) try(inv *Invoice, customer *BacktestCustomer, past BacktestPast, before func() Customer) {
	b.customer = customer
	for _, target := range b.targetsOn(inv, past) {
		b.tryFor(target, inv, past, before)
	}
}

func (b *Backtest) tryFor(target *backtestTarget, inv *Invoice, past BacktestPast, before func() Customer) {
	for _, d := range target.Superseded {
		coupon, _ := past.Coupon(d.CouponID)
		d.follow(inv, coupon.Duration)
	}
	if target.Trial == nil {
		b.offer(inv, past, target, before)
	} else if d := &target.Trial.Discount; d.Open() && d.covers(inv.IssuedAt) {
		b.record(inv, target, b.price(inv, past, target))
	}

	limits := b.coupon.Limits
	b.note(reached(limits.Attachments, b.used.Attachments), LimitRanOut{Limit: "attachments", Day: inv.Day()})
	b.note(reached(limits.Redemptions, b.used.Redemptions), LimitRanOut{Limit: "redemptions", Day: inv.Day()})
	b.note(limits.budgetExhausted(b.used, inv.Currency), LimitRanOut{"budget", inv.Currency, inv.Day()})
}

// readSubscription finds the invoice's subscription if the coupon goes by it, and shows the invoice the attributes that the coupon reads.
func (b *Backtest) readSubscription(inv *Invoice, past BacktestPast) (subscription Subscription) {
	if past != nil && (b.coupon.Automatic || b.coupon.Conditions != nil) {
		subscription, _ = past.SubscriptionThen(inv.SubscriptionID)
	}
	inv.AttributesRead = maps.Clone(inv.AttributesRead)
	inv.readAttributes(b.coupon.Conditions, subscription.attributes())
	return subscription
}

func (b *Backtest) targetOf(inv *Invoice, subscription Subscription) *backtestTarget {
	target := Target{CustomerID: inv.CustomerID}
	if b.coupon.Automatic {
		target.SubscriptionID = NullString(subscription.ID)
	}
	i, found := slices.BinarySearchFunc(b.customer.Targets, target.SubscriptionID, func(t *backtestTarget, id NullString) int {
		return cmp.Compare(t.SubscriptionID, id)
	})
	if !found {
		b.customer.Targets = slices.Insert(b.customer.Targets, i, &backtestTarget{Target: target})
	}
	return b.customer.Targets[i]
}

// offer lets a customer take the coupon up, if it may be attached and would take something off this invoice.
// Any other customer uses none of its caps, and is offered it again at their next invoice.
func (b *Backtest) offer(inv *Invoice, past BacktestPast, target *backtestTarget, before func() Customer) {
	limits := b.coupon.Limits
	if b.customer.NotNew || b.givesWay(inv, past, target.Target) || reached(limits.AttachmentsPerCustomer, b.customer.Attachments) || reached(limits.Attachments, b.used.Attachments) ||
		reached(limits.Redemptions, b.used.Redemptions) || limits.budgetExhausted(b.used, inv.Currency) {
		return
	}
	target.Trial, target.TakenUpAt = startFollowing(b.coupon, backtestID, target.Target, inv), inv.FinalizedAt
	tried := b.price(inv, past, target)
	if tried.step.Amount > 0 && b.coupon.NewCustomersOnly {
		b.customer.NotNew = !before().isNew(inv.NewCustomerUntil)
	}
	if tried.step.Amount == 0 || b.customer.NotNew || b.coupon.ExistingCustomersOnly && before().isNew(inv.NewCustomerUntil) {
		target.Trial = nil
		return
	}
	b.used.Attachments++
	b.customer.Attachments++
	b.record(inv, target, tried)
}

// A triedInvoice is what the coupon would have done to one invoice.
type triedInvoice struct {
	step  Step   // the coupon's own
	added Amount // to the invoice's discounts in all
	ended []EndedPeriod
}

// price goes through the same steps as finalizing: it ends the periods in which a new cycle starts, and then prices the lines.
func (b *Backtest) price(inv *Invoice, past BacktestPast, target *backtestTarget) (tried triedInvoice) {
	c := target.Trial.candidate(inv, b.coupon.Terms)
	c.limits, c.used = b.coupon.Limits, b.used
	sheet := inv.sheet(CurrentRules)
	seen := sheet
	if part, found := sheet.PartOf(string(target.SubscriptionID)); found && c.source == KindSubscription {
		seen = part
	}
	tried.ended = pricing.EndPeriods(seen, inv.ID, c.periods, target.Lines.creditedBy(inv, past))
	trial := c.forPricing(inv.Currency)
	if inv.Shared() {
		trial.SubscriptionID, trial.Automatic = string(target.SubscriptionID), b.coupon.Automatic && past != nil
	}

	if past == nil || b.comesLast(inv, past) {
		tried.step = pricing.After(sheet, inv.Steps, trial)
		tried.added = tried.step.Amount
		return tried
	}
	others := b.realDiscounts(inv, past, target)
	with := pricing.Price(sheet, slices.Insert(slices.Clone(others), placeAmong(others, inv, past, target.TakenUpAt), trial))
	if i := slices.IndexFunc(with.Steps, func(step Step) bool { return step.DiscountID == backtestID }); i >= 0 {
		tried.step = with.Steps[i]
	}
	tried.added = with.DiscountTotal - pricing.Price(sheet, others).DiscountTotal
	return tried
}

func (b *Backtest) record(inv *Invoice, target *backtestTarget, tried triedInvoice) {
	supposed := *inv
	supposed.Steps, supposed.EndedPeriods = []Step{tried.step}, tried.ended
	target.Trial.follow(&supposed, b.coupon.Duration)
	target.Lines = target.Lines.with(&supposed)
	if tried.step.Amount == 0 && tried.added == 0 {
		return
	}

	total := b.Totals[inv.Currency]
	total.Amount, total.Displaced = total.Amount.Add(tried.added), total.Displaced.Add(tried.step.Amount-tried.added)
	if tried.step.Amount > 0 {
		b.used = b.used.Evolve(CouponRedeemed{inv.redemption(tried.step)})
		if b.lastRedeemed != inv.ID || !inv.Shared() {
			total.Invoices, b.lastRedeemed = total.Invoices+1, inv.ID
		}
		if !slices.Contains(b.customer.Currencies, inv.Currency) {
			total.Customers, b.customer.Currencies = total.Customers+1, append(b.customer.Currencies, inv.Currency)
		}
	}
	b.Totals[inv.Currency] = total
}

// note adds a limit to those that ran out, the first time that it does.
func (b *Backtest) note(ranOut bool, limit LimitRanOut) {
	if !ranOut || slices.ContainsFunc(b.RanOut, func(noted LimitRanOut) bool { return noted.Limit == limit.Limit && noted.Currency == limit.Currency }) {
		return
	}
	b.RanOut = append(b.RanOut, limit)
	b.RanOutOn = b.RanOut[0].Day
}
