package domain

import (
	"iter"
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/pricing"
	"github.com/couponry/couponry/domain/internal/value"
)

// CouponResults say what a coupon has cost and earned, and what it still promises.
type CouponResults struct {
	Totals map[Currency]*CurrencyResults `json:"totals"`
	Promised
}

// Promised is what a coupon's running discounts have left.
type Promised struct {
	Running     int64   `json:"running" doc:"The discounts that are running."`
	CyclesLeft  int64   `json:"cycles_left" doc:"Of those that count cycles."`
	UnitBalance Decimal `json:"unit_balance,omitzero" doc:"Of those that have a balance of units."`
}

// CurrencyResults are a coupon's results in one currency. Revenue is after discounts and credits, without tax.
type CurrencyResults struct {
	Customers int64 `json:"customers" doc:"Those with a redemption that stands."`
	Earnings
	Ended           int64 `json:"ended" doc:"Those of them who have no discount of it running."`
	Retained        int64 `json:"retained" doc:"Those of the ended who were invoiced again without it."`
	RetainedRevenue Total `json:"retained_revenue" doc:"The revenue on those later invoices."`
	// A running discount counts in each currency in which it could be used.
	Promised
	Balance Total                `json:"balance" doc:"What the running discounts have not spent of their balances."`
	Months  map[string]*Earnings `json:"months" doc:"By the invoices' month, such as 2027-03."`
}

// Earnings are the discount that a coupon gave, net of credits, and the revenue on those invoices.
type Earnings struct {
	Invoices int64 `json:"invoices"`
	Discount Total `json:"discount"`
	Revenue  Total `json:"revenue"`
}

func (e *Earnings) add(discount, revenue Amount) {
	e.Invoices, e.Discount, e.Revenue = e.Invoices+1, e.Discount.Add(discount), e.Revenue.Add(revenue)
}

func (r *CouponResults) in(c Currency) *CurrencyResults {
	if r.Totals == nil {
		r.Totals = map[Currency]*CurrencyResults{}
	}
	if r.Totals[c] == nil {
		r.Totals[c] = &CurrencyResults{Months: map[string]*Earnings{}}
	}
	return r.Totals[c]
}

// A ResultsCustomer is what [CouponResults] must remember of one customer while their invoices are added.
type ResultsCustomer struct {
	// Running is set if the customer has a running discount from the coupon.
	Running bool
	later   []laterInvoices
}

// laterInvoices are those after the last redemption in a currency.
type laterInvoices struct {
	currency Currency
	exist    bool
	revenue  Total
}

// AddCustomer adds one customer's standing invoices, which must be in the order of finalizing. running says whether
// the customer has a running discount from the coupon.
func (r *CouponResults) AddCustomer(s State, couponID string, running bool, invoices iter.Seq[Invoice]) {
	customer := ResultsCustomer{Running: running}
	for inv := range invoices {
		r.AddInvoice(s, couponID, &customer, inv)
	}
	r.EndCustomer(&customer)
}

// AddInvoice adds a customer's next standing invoice. With it, the invoices of several customers can be mixed.
func (r *CouponResults) AddInvoice(s State, couponID string, customer *ResultsCustomer, inv Invoice) {
	credited := Full(s).Credited(inv.ID)
	i := slices.IndexFunc(customer.later, func(l laterInvoices) bool { return l.currency == inv.Currency })
	discount, redeemed := inv.standingDiscount(couponID, credited)
	if !redeemed {
		if i >= 0 {
			customer.later[i] = laterInvoices{inv.Currency, true, customer.later[i].revenue.Add(inv.revenue(credited))}
		}
		return
	}
	if i < 0 {
		customer.later = append(customer.later, laterInvoices{currency: inv.Currency})
	} else {
		customer.later[i] = laterInvoices{currency: inv.Currency}
	}
	in, month := r.in(inv.Currency), inv.Day().Month()
	if in.Months[month] == nil {
		in.Months[month] = &Earnings{}
	}
	in.add(discount, inv.revenue(credited))
	in.Months[month].add(discount, inv.revenue(credited))
}

// EndCustomer counts a customer, once all their invoices have been added.
func (r *CouponResults) EndCustomer(customer *ResultsCustomer) {
	for _, later := range customer.later {
		in := r.in(later.currency)
		if in.Customers++; customer.Running {
			continue
		}
		if in.Ended++; later.exist {
			in.Retained, in.RetainedRevenue = in.Retained+1, in.RetainedRevenue.Plus(later.revenue)
		}
	}
}

// AddDiscount adds the cycles and the balance that a discount has left. Call it after every customer has been added, because a
// discount without a currency is counted in each currency that those customers were invoiced in.
func (r *CouponResults) AddDiscount(s State, d Discount, now time.Time) {
	if !d.ActiveAt(now) {
		return
	}
	coupon, _ := s.Coupon(d.CouponID)
	subscription, _ := s.Subscription(string(d.SubscriptionID))
	currencies := coupon.Offer.Amounts.Currencies()
	for c, in := range r.Totals {
		if in.Customers > 0 {
			currencies = append(currencies, c)
		}
	}
	for _, only := range []Currency{subscription.currency(), d.BalanceCurrency} {
		if !only.IsZero() {
			currencies = []Currency{only}
		}
	}
	r.promise(d)
	counted := map[Currency]bool{}
	for _, c := range currencies {
		if !counted[c] && !pricing.Lacks(coupon.Terms, c) {
			in := r.in(c)
			in.promise(d)
			in.Balance, counted[c] = in.Balance.Add(d.Balance[c]), true
		}
	}
}

func (p *Promised) promise(d Discount) {
	if p.Running++; d.CyclesLeft != nil {
		p.CyclesLeft += *d.CyclesLeft
	}
	if !d.UnitBalance.IsZero() {
		p.UnitBalance = value.DecimalOf(value.Exact(p.UnitBalance).Add(value.Exact(d.UnitBalance)))
	}
}

// standingDiscount is what a coupon took off the invoice, less what credits reversed.
func (inv *Invoice) standingDiscount(couponID string, credited Credited) (amount Amount, redeemed bool) {
	redeems := func(step Step) bool { return step.CouponID == couponID && step.Amount > 0 }
	if !slices.ContainsFunc(inv.Steps, redeems) {
		return 0, false
	}
	for i, back := range inv.creditedOfSteps(credited) {
		if redeems(inv.Steps[i]) {
			amount += inv.Steps[i].Amount - back
		}
	}
	return amount, true
}

// revenue is what stands of the invoice's total, without tax. A proration lowers the revenue of the invoice that it
// credits, and not of the invoice that it is on.
func (inv *Invoice) revenue(credited Credited) Amount {
	revenue := inv.standingTotal(credited) + credited.TaxTotal
	for i, line := range inv.Lines {
		if line.Credits == nil {
			revenue -= inv.LineTaxes[i]
		}
	}
	return revenue
}
