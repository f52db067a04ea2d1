package console_test

import (
	"net/http"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestSentencesShowOrdinaryMoneyAndTheConsolesDates(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	s.OK("POST /v1/coupons", `{"name": "Until 2027-02-01", "reference": "TEN", "activate": true,
		"discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}}`)
	s.OK("POST /v1/customers/ann/discounts", `{"coupon": "TEN"}`)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ann", "currency": "EUR", "billing_period": {"start": "2027-01-01", "end": "2027-02-01"},
		"lines": [{"id": "until 2027-01-31T23:00:00Z", "amount": 1234505}]}`)
	u := s.signIn(testkit.AdminKey)

	u.get("invoices/inv_1").has(http.StatusOK,
		"Line until 2027-01-31T23:00:00Z fell in a new billing period, 1 Jan 2027 to 31 Jan 2027.",
		"had 12,345.05 EUR left; 10% of that is 1,234.505 EUR, rounded to 1,234.51 EUR.",
		"Finalized invoice inv_1: 1,234.51 EUR off 12,345.05 EUR")
	u.get("invoices/inv_1/credit").form("Preview", "line[0]", "20000", "reason", "An outage").send().
		has(http.StatusConflict, `Line "until 2027-01-31T23:00:00Z" of invoice "inv_1" has 12,345.05 EUR left to credit, not 20,000.00 EUR.`)
	u.get("invoices/inv_1/credit").form("Preview", "line[0]", "-5", "reason", "An outage").send().
		has(http.StatusUnprocessableEntity, "have the sign of the line's amount, 12,345.05 EUR")

	s.OK("POST /v1/credit-notes", `{"id": "cn_1", "invoice_id": "inv_1", "reason": "Down 2027-01-03", "issued_at": "2027-01-05"}`)
	u.get("credit-notes/cn_1").has(http.StatusOK, "dated 5 Jan 2027, gives 11,110.54 EUR back on invoice inv_1: “Down 2027-01-03”.")
}
