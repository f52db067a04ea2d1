package domain

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain/internal/pricing"
	"github.com/couponry/couponry/domain/internal/value"
)

// A sample runs for a year past a ramp's last step, within these bounds.
const leastSampleMonths, mostSampleMonths = 24, 120

// A Sample is an invented customer who buys the same thing every month. It shows what some terms would mean to a customer.
type Sample struct {
	Currency  Currency
	UnitPrice Amount  // the list price of one unit for one month
	Quantity  Decimal // the seats, or the metered units in one month
	Yearly    bool    // the customer is billed once a year, and not every month
}

// A SampleInvoice is one invoice of a [Sample].
type SampleInvoice struct {
	FirstMonth, LastMonth int // counted from 1
	Discount, Total       Amount
}

// Suited fills in what the sample leaves out, with figures at which the offer has an effect.
func (s Sample) Suited(offer Offer) Sample {
	if named := slices.Concat(offer.Amounts.Currencies(), offer.MaxAmounts.Currencies()); len(named) > 0 {
		s.Currency = cmp.Or(s.Currency, named[0])
	} else if s.Currency.IsZero() {
		s.Currency, _ = value.ParseCurrency("EUR")
	}
	price, quantity := Amount(10_000), decimal.NewFromInt(1)
	switch sum := offer.Amounts[s.Currency]; offer.Type {
	case PercentOff, Ramp:
	case AmountOff:
		if !offer.CarryOver {
			price = max(price, 2*sum)
		}
	case LockedPrice:
		if offer.Per == PerYear {
			sum /= 12
		}
		price = sum + max(sum/4, 1)
	case FreeUnits:
		price, quantity = 1000, decimal.NewFromInt(offer.Buy+offer.Get)
	case Tiers:
		for _, step := range offer.Steps {
			price, quantity = 1000, decimal.Max(quantity, value.Exact(step.FromQuantity))
		}
	case FreeUsage:
		tenths := int64(15) // more than is free in one period
		if offer.CarryOver {
			tenths = 4 // so that the balance runs out in the third month
		}
		price, quantity = 2, value.Exact(offer.Quantity).Mul(decimal.New(tenths, -1))
	}
	s.UnitPrice, s.Quantity = cmp.Or(s.UnitPrice, price), cmp.Or(s.Quantity, value.DecimalOf(quantity))
	return s
}

// Invoices bills the sample customer for two years or more, with a discount from the first invoice on. It supposes
// that the customer meets the coupon's conditions and limits. The offer and the duration must be valid.
func (s Sample) Invoices(offer Offer, duration Duration) (invoices []SampleInvoice, _ error) {
	interval := 1
	if s.Yearly {
		interval = 12
	}
	line, err := s.line(pricing.MeteredOnly(offer), interval)
	if err != nil {
		return nil, err
	}
	coupon := Coupon{ID: "sample", CouponDefinition: CouponDefinition{Terms: Terms{Offer: offer, Duration: duration}}}
	var followed *followedDiscount
	for month := 0; month < sampleMonths(offer); month += interval {
		start := time.Date(2001, time.January+time.Month(month), 1, 0, 0, 0, 0, time.UTC)
		period := &BillingPeriod{Start: At(start), End: At(start.AddDate(0, interval, 0))}
		inv := &Invoice{Bill: Bill{ID: strconv.Itoa(month), Currency: s.Currency, BillingPeriod: period, Lines: []Line{line}}, IssuedAt: start}
		if followed == nil {
			followed = startFollowing(coupon, "sample", Target{}, inv)
		}
		var candidates []candidate
		if followed.Open() && followed.covers(start) {
			candidates = append(candidates, followed.candidate(inv, coupon.Terms))
		}
		inv.price(CurrentRules, candidates)
		followed.follow(inv, coupon.Duration)
		invoices = append(invoices, SampleInvoice{month + 1, month + interval, inv.DiscountTotal, inv.Total})
	}
	return invoices, nil
}

// line is what the customer is charged for some months. Usage adds up over the months, and seats do not.
func (s Sample) line(metered bool, months int) (Line, error) {
	unitMonths := value.Exact(s.Quantity).Mul(decimal.NewFromInt(int64(months)))
	amount := unitMonths.Mul(value.Exact(s.UnitPrice)).Round(0)
	if !amount.IsPositive() || !unitMonths.IsPositive() || amount.GreaterThan(value.Exact(MaxAmount)) {
		return Line{}, Refuse(Invalid, "the sample's price and quantity must come to more than 0, and to no more than an invoice can hold")
	}
	line := Line{ID: "sample", Amount: Amount(amount.IntPart()), Quantity: s.Quantity, Metered: metered}
	if metered {
		line.Quantity = value.DecimalOf(unitMonths)
	}
	return line, nil
}

func sampleMonths(offer Offer) int {
	months := leastSampleMonths
	for _, step := range offer.Steps {
		if step.FromMonth != nil {
			months = max(months, int(*step.FromMonth)+12)
		}
	}
	return min(months, mostSampleMonths)
}
