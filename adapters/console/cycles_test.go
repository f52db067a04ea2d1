package console_test

import (
	"net/http"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestAnInvoiceShowsItsNewCycleAndTheDiscountsThatWereNotInForce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.halfPrice()
	for _, invoice := range []string{
		`"id": "inv_2", "billing_period": {"start": "2027-02-01", "end": "2027-03-01"}`,
		`"id": "inv_3", "billing_period": {"start": "2027-02-20", "end": "2028-02-20"}`,
	} {
		s.OK("POST /v1/invoices", `{`+invoice+`, "customer_id": "cus_1", "subscription_id": "sub_1", "currency": "EUR", "lines": [{"id": "plan", "amount": 10000}]}`)
	}
	s.signIn(testkit.AdminKey).get("invoices/inv_3").has(http.StatusOK,
		"This invoice starts a new billing cycle.", "Not in force", "earlier invoices had used up its 2 billing periods")
}
