package projections

import (
	"context"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

// CouponResults reads every invoice of each customer who has redeemed a coupon. It stops when the context is done.
func (s *Snapshot) CouponResults(ctx context.Context, couponID string, now time.Time) (results domain.CouponResults, _ error) {
	discounts := discountsByCoupon.Under(s.db, couponID)(tables.Everything)
	customers := customersWhoRedeemed(ctx, discounts, now)
	for invoice := range s.invoicesOfAll(customers) {
		if ctx.Err() != nil {
			break
		}
		if s.stands(invoice.ID) {
			results.AddInvoice(s, couponID, customers[invoice.CustomerID], invoice)
		}
	}
	for _, customer := range customers {
		results.EndCustomer(customer)
	}
	for _, d := range discounts {
		if ctx.Err() != nil {
			break
		}
		results.AddDiscount(s, d.Discount, now)
	}
	return results, ctx.Err()
}

type resultsCustomers map[string]*domain.ResultsCustomer

func customersWhoRedeemed(ctx context.Context, discounts iter.Seq2[int64, discountRow], now time.Time) resultsCustomers {
	customers, running := resultsCustomers{}, map[string]bool{}
	for _, d := range discounts {
		if ctx.Err() != nil {
			break
		}
		id := strings.Clone(d.CustomerID) // or it would keep the whole row in memory
		if d.RedemptionCount > 0 {
			customers[id] = &domain.ResultsCustomer{}
		}
		if d.ActiveAt(now) {
			running[id] = true
		}
	}
	for id, customer := range customers {
		customer.Running = running[id]
	}
	return customers
}

// invoicesOfAll yields the invoices of some customers, each one's in the order of finalizing.
func (s *Snapshot) invoicesOfAll(customers resultsCustomers) iter.Seq[domain.Invoice] {
	// Reading the log from end to end costs about a quarter as much for an invoice as reading one customer's.
	const cheaperInOrder = 4
	subjects := maps.Keys(customers)
	if len(customers) > 0 && int64(len(customers))*cheaperInOrder >= s.customerCount() {
		subjects = slices.Values([]string{""})
	}
	return func(yield func(domain.Invoice) bool) {
		for subject := range subjects {
			for _, invoice := range s.invoicesNaming(subject, tables.Everything) {
				if is(subject, invoice.CustomerID) && customers[invoice.CustomerID] != nil && !yield(invoice) {
					return
				}
			}
		}
	}
}

func (s *Snapshot) stands(invoiceID string) bool {
	return voidRows.Peek(s.db, invoiceID).VoidedAt.IsZero()
}

func (s *Snapshot) standingInvoicesOf(ctx context.Context, customerID string, w tables.Window) iter.Seq[domain.Invoice] {
	return func(yield func(domain.Invoice) bool) {
		for _, invoice := range s.invoicesNaming(customerID, w) {
			if ctx.Err() != nil || invoice.CustomerID == customerID && s.stands(invoice.ID) && !yield(invoice) {
				return
			}
		}
	}
}
