package domain

import "time"

// PricingVersion numbers the pricing rules. Each invoice records it, so a change
// that could price any invoice differently must raise it and keep the old rules
// for auditing.
const PricingVersion = 1

// An Invoice is a bill, the outcome of pricing it, and the settings that it was priced under.
type Invoice struct {
	Bill
	IssuedAt         time.Time `json:"issued_at"`
	IssuedAtGiven    bool      `json:"issued_at_given,omitzero"`
	FinalizedAt      time.Time `json:"finalized_at"`
	SubscriptionPlan string    `json:"subscription_plan,omitzero"`
	Settings
	PricingVersion int `json:"pricing_version"`
	Pricing
}

// Pricing is what the discounts and the tax come to. Its lists of amounts
// follow the order of the lines.
type Pricing struct {
	Subtotal      Amount   `json:"subtotal"`
	DiscountTotal Amount   `json:"discount_total"`
	TaxTotal      Amount   `json:"tax_total"`
	Total         Amount   `json:"total"`
	LineDiscounts []Amount `json:"line_discounts"`
	LineTaxes     []Amount `json:"line_taxes"`
	Steps         []Step   `json:"steps"`
}

// LineTotal is what the customer pays for the line at an index.
func (inv Invoice) LineTotal(i int) Amount {
	total := inv.Lines[i].Amount - inv.LineDiscounts[i]
	if !inv.TaxInclusive {
		total += inv.LineTaxes[i]
	}
	return total
}

// A Step records what one discount in force did to an invoice, or why it did nothing.
type Step struct {
	Source       Kind   `json:"source"` // what the discount is attached to
	RedemptionID string `json:"redemption_id,omitzero"`
	DiscountID   string `json:"discount_id,omitzero"`
	CouponID     string `json:"coupon_id,omitzero"`
	CodeID       string `json:"code_id,omitzero"`
	Code         string `json:"code,omitzero"`
	Description  string `json:"description,omitzero"`
	Offer        Offer  `json:"discount"`

	Skipped       SkipReason `json:"skipped,omitzero"`
	RedemptionCap *int64     `json:"redemption_cap,omitzero"` // if that is why it was skipped
	BudgetLeft    *Amount    `json:"budget_left,omitzero"`    // before this invoice

	Base   Amount    `json:"base,omitzero"`
	Wanted Amount    `json:"wanted,omitzero"` // after rounding, before any cut
	CutBy  Cut       `json:"cut_by,omitzero"`
	Amount Amount    `json:"amount,omitzero"`
	Shares []Amount  `json:"shares,omitempty"`
	Units  []Decimal `json:"units,omitempty"` // the free units that each line took
}

// A SkipReason says why a discount in force took nothing off.
type SkipReason string

// The skip reasons, in the order in which they are tried.
const (
	SkipSuperseded        SkipReason = "superseded"
	SkipDuplicateCoupon   SkipReason = "duplicate_coupon"
	SkipCurrencyMismatch  SkipReason = "currency_mismatch"
	SkipNoMatchingLines   SkipReason = "no_matching_lines"
	SkipBelowMinimum      SkipReason = "below_minimum"
	SkipRedemptionLimit   SkipReason = "redemption_limit_reached"
	SkipBudgetExhausted   SkipReason = "budget_exhausted"
	SkipNothingToDiscount SkipReason = "nothing_to_discount"
)

// Options implements [Enum].
func (SkipReason) Options() []string {
	return options(SkipSuperseded, SkipDuplicateCoupon, SkipCurrencyMismatch, SkipNoMatchingLines,
		SkipBelowMinimum, SkipRedemptionLimit, SkipBudgetExhausted, SkipNothingToDiscount)
}

// A Cut names the limit that made a discount smaller than its offer.
type Cut string

// The limits that can cut a discount.
const (
	CutByMaximum Cut = "max_amount"
	CutByBudget  Cut = "budget"
	CutByBase    Cut = "base"
	CutByInvoice Cut = "invoice_total"
)
