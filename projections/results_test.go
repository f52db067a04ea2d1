package projections_test

import (
	"slices"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// The views add one invoice at a time. Programs that embed Couponry may add a whole customer.
func TestResultsCanBeAddedCustomerByCustomer(t *testing.T) {
	t.Parallel()
	discounted := billed(1, 1, "")[0].(domain.InvoiceFinalized).Invoice
	discounted.LineTaxes, discounted.LineDiscounts = []domain.Amount{0}, []domain.Amount{100}
	full := discounted
	full.LineDiscounts, full.Steps = []domain.Amount{0}, nil

	var results domain.CouponResults
	if err := testkit.NewViewsOf(t, nil).Read(t.Context(), func(s *projections.Snapshot) error {
		results.AddCustomer(s, "cpn_1", true, slices.Values([]domain.Invoice{discounted, discounted}))
		results.AddCustomer(s, "cpn_1", false, slices.Values([]domain.Invoice{full, discounted, full}))
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	got := results.Totals[discounted.Currency]
	if got.Customers != 2 || got.Ended != 1 || got.Retained != 1 || got.RetainedRevenue.String() != "1000" || got.Discount.String() != "300" || got.Revenue.String() != "2700" {
		t.Errorf("got %+v", got)
	}
}
