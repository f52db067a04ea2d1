package console_test

import (
	"net/http"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestASharedInvoiceIsGroupedBySubscription(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Ten", "reference": "TEN", "activate": true, "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}}`)
	s.OK("POST /v1/subscriptions", `{"id": "app", "customer_id": "acme", "discounts": [{"coupon": "TEN"}]}`)
	s.OK("POST /v1/invoices", `{"id": "both", "customer_id": "acme", "currency": "EUR", "lines": [
		{"id": "seats", "subscription_id": "app", "amount": 6000}, {"id": "calls", "subscription_id": "<b>api", "amount": 4000},
		{"id": "storage", "subscription_id": "app", "amount": 1000}, {"id": "setup", "amount": 500}]}`)
	u := s.signIn(testkit.AdminKey)
	page := u.get("invoices/both").has(http.StatusOK, "On the subscription app", "Subscription <b>api", "No subscription")
	var groups []int
	for _, body := range elements(page.root, "tbody") {
		groups = append(groups, len(elements(body, "tr"))-1)
	}
	if len(groups) < 3 || groups[0] != 2 || groups[1] != 1 || groups[2] != 1 {
		t.Errorf("the groups have %v lines", groups)
	}
	page.has(http.StatusOK, "63.00")
	u.get("subscriptions/app").has(http.StatusOK, "both")
	u.get("invoices/both/credit").has(http.StatusOK, "Of line seats, for app")
}
