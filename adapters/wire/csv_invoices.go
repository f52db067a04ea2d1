package wire

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// InvoiceColumns are those of a list of invoices. Amounts are in minor units.
func InvoiceColumns() []CSVColumn[projections.InvoiceDetails] {
	type row = projections.InvoiceDetails
	amount := func(a domain.Amount) string { return strconv.FormatInt(int64(a), 10) }
	applied := func(inv row, name func(domain.Step) string) string {
		var names []string
		for _, step := range inv.Steps {
			if n := name(step); step.RedemptionID != "" && n != "" && !slices.Contains(names, n) {
				names = append(names, n)
			}
		}
		return strings.Join(names, " ")
	}
	return []CSVColumn[row]{
		{"id", func(inv row) string { return inv.ID }},
		{"date", func(inv row) string { return inv.Day().String() }},
		{"status", invoiceStatus},
		{"customer_id", func(inv row) string { return inv.CustomerID }},
		{"subscription_id", func(inv row) string { return inv.SubscriptionID }},
		{"currency", func(inv row) string { return inv.Currency.String() }},
		{"subtotal", func(inv row) string { return amount(inv.Subtotal) }},
		{"discount_total", func(inv row) string { return amount(inv.DiscountTotal) }},
		{"tax_total", func(inv row) string { return amount(inv.TaxTotal) }},
		{"total", func(inv row) string { return amount(inv.Total) }},
		{"credited", func(inv row) string { return amount(inv.Credited.Total) }},
		{"coupon_ids", func(inv row) string { return applied(inv, func(step domain.Step) string { return step.CouponID }) }},
		{"codes", func(inv row) string { return applied(inv, func(step domain.Step) string { return step.Code }) }},
		{"issued_at", func(inv row) string { return inv.IssuedAt.Format(time.RFC3339) }},
		{"void_reason", func(inv row) string { return inv.VoidReason }},
	}
}
