package wire

import (
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// An Invoice is the answer to finalizing or quoting. Unlike the stored invoice, it shows each line
// together with its outcome, and lists applied and skipped discounts separately.
type Invoice struct {
	ID             domain.NullString     `json:"id"`
	Status         string                `json:"status" enum:"finalized,void,quote"`
	CustomerID     domain.NullString     `json:"customer_id"`
	SubscriptionID domain.NullString     `json:"subscription_id"`
	AddonID        domain.NullString     `json:"addon_id"`
	Currency       domain.Currency       `json:"currency"`
	IssuedAt       time.Time             `json:"issued_at"`
	VoidedAt       domain.NullTime       `json:"voided_at"`
	VoidReason     string                `json:"void_reason,omitzero"`
	Replaces       string                `json:"replaces,omitzero" doc:"The invoice that was voided when this one was finalized."`
	ReplacedBy     string                `json:"replaced_by,omitzero" doc:"The invoice that was finalized when this one was voided."`
	TaxInclusive   bool                  `json:"tax_inclusive"`
	TaxRounding    domain.TaxRounding    `json:"tax_rounding,omitzero"`
	BillingPeriod  *domain.BillingPeriod `json:"billing_period,omitzero"`
	Attributes     domain.Attributes     `json:"attributes,omitempty" doc:"Those of its own and its subscription's attributes that a condition read."`
	Subtotal       domain.Amount         `json:"subtotal"`
	DiscountTotal  domain.Amount         `json:"discount_total" doc:"What applied less what prorations reversed, so it can be negative."`
	TaxTotal       domain.Amount         `json:"tax_total"`
	Taxes          []domain.TaxSum       `json:"taxes,omitempty" doc:"Its lines' named taxes by name and rate, in order of first appearance."`
	Total          domain.Amount         `json:"total"`
	Lines          []PricedLine          `json:"lines"`
	Applied        []Applied             `json:"applied"`
	Skipped        []Skipped             `json:"skipped"`
	Reversed       []ReversedDiscount    `json:"reversed" doc:"What its prorations took back of earlier invoices' discounts."`
	Credited       *domain.Totals        `json:"credited,omitzero" doc:"The sum of the credit notes and prorations that stand against it. Absent if none does."`

	BillingPeriods map[string]domain.BillingPeriod `json:"billing_periods,omitempty" doc:"By subscription, as they were given."`
}

// A PricedLine is a line with its discount and its tax.
type PricedLine struct {
	ID          string                `json:"id"`
	Amount      domain.Amount         `json:"amount"`
	Discount    domain.Amount         `json:"discount"`
	Tax         domain.Amount         `json:"tax"`
	Taxes       *[]domain.LineTax     `json:"taxes,omitzero" doc:"Each of its named taxes. Their sum is tax."`
	Total       domain.Amount         `json:"total"`
	Description string                `json:"description,omitzero"`
	Period      *domain.BillingPeriod `json:"period,omitzero"`
	Credits     *domain.LineRef       `json:"credits,omitzero"`
	Credited    domain.Amount         `json:"credited,omitzero" doc:"How much of its amount has been taken back."`

	SubscriptionID *domain.NullString `json:"subscription_id,omitzero" doc:"Only on an invoice that subscriptions share."`
}

// A Source names a discount on an invoice. An offer given on the spot has no ids.
type Source struct {
	DiscountID  domain.NullString `json:"discount_id"`
	CouponID    domain.NullString `json:"coupon_id"`
	Code        domain.NullString `json:"code"`
	Description string            `json:"description,omitzero"`

	SubscriptionID *domain.NullString `json:"subscription_id,omitzero" doc:"Only on an invoice that subscriptions share: the subscription that the discount is attached to. Null for the customer's discounts and the one-offs."`
}

// named shows the id of a subscription if a condition holds, as null if it is empty.
func named(subscriptionID string, shown bool) *domain.NullString {
	if !shown {
		return nil
	}
	return new(domain.NullString(subscriptionID))
}

// Applied is a discount that took something off.
type Applied struct {
	RedemptionID domain.NullString `json:"redemption_id"`
	Source
	Amount    domain.Amount            `json:"amount"`
	Lines     map[string]domain.Amount `json:"lines" doc:"The share of each line that has one."`
	Automatic bool                     `json:"automatic,omitzero" doc:"Set if this invoice attaches it, as an automatic promotion."`
}

// Skipped is a discount in force that took nothing off.
type Skipped struct {
	Source
	Reason domain.SkipReason `json:"reason"`
}

// InvoiceOf shows a finalized or void invoice.
func InvoiceOf(details projections.InvoiceDetails) Invoice {
	invoice := priced(details.Invoice, invoiceStatus(details))
	invoice.VoidedAt, invoice.VoidReason = details.VoidedAt, details.VoidReason
	invoice.ReplacedBy = details.ReplacedBy
	if details.Credited.Credits > 0 {
		invoice.Credited = new(details.Credited.Totals)
		for i, line := range invoice.Lines {
			invoice.Lines[i].Credited = details.Credited.Lines[line.ID].Amount
		}
	}
	return invoice
}

func invoiceStatus(details projections.InvoiceDetails) string {
	if details.VoidedAt.IsZero() {
		return "finalized"
	}
	return "void"
}

// unlessNone points to a line's taxes, if it has any. A pointer keeps the types of lines comparable.
func unlessNone(taxes []domain.LineTax) *[]domain.LineTax {
	if len(taxes) == 0 {
		return nil
	}
	return &taxes
}

// QuoteOf shows a quote.
func QuoteOf(quote domain.Invoice) Invoice { return priced(quote, "quote") }

func priced(inv domain.Invoice, status string) Invoice {
	out := Invoice{
		ID: domain.NullString(inv.ID), Status: status, CustomerID: domain.NullString(inv.CustomerID),
		SubscriptionID: domain.NullString(inv.SubscriptionID), AddonID: domain.NullString(inv.AddonID),
		Currency: inv.Currency, IssuedAt: inv.IssuedAt, TaxInclusive: inv.TaxInclusive,
		Subtotal: inv.Subtotal, DiscountTotal: inv.DiscountTotal, TaxTotal: inv.TaxTotal, Total: inv.Total,
		TaxRounding: inv.TaxRounding, BillingPeriod: inv.BillingPeriod, BillingPeriods: inv.BillingPeriods, Attributes: inv.AttributesRead,
		Lines: make([]PricedLine, len(inv.Lines)), Reversed: reversedOf(inv.Reversed()),
	}
	for i, line := range inv.Lines {
		out.Lines[i] = PricedLine{
			ID: line.ID, Amount: line.Amount, Discount: inv.LineDiscounts[i], Tax: inv.LineTaxes[i], Total: inv.LineTotal(i),
			Description: line.Description, Period: line.Period, Credits: line.Credits, SubscriptionID: named(inv.SubscriptionOf(i), inv.Shared()),
		}
	}
	out.Replaces, out.Taxes = inv.Replaces, inv.TaxSums()
	for i, taxes := range inv.TaxesByLine() {
		out.Lines[i].Taxes = unlessNone(taxes)
	}
	for _, step := range inv.Steps {
		source := Source{domain.NullString(step.DiscountID), domain.NullString(step.CouponID), domain.NullString(step.Code), step.Description, named(step.SubscriptionID, inv.Shared())}
		if step.Skipped != "" {
			out.Skipped = append(out.Skipped, Skipped{source, step.Skipped})
			continue
		}
		shares := map[string]domain.Amount{}
		for i, share := range step.LineShares {
			if share != 0 {
				shares[inv.Lines[i].ID] = share
			}
		}
		out.Applied = append(out.Applied, Applied{domain.NullString(step.RedemptionID), source, step.Amount, shares, step.Automatic})
	}
	return out
}
