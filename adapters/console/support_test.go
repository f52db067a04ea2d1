package console_test

import (
	"net/http"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestAnInvoiceKeepsItsDateWhenTheZoneChanges(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "c", "currency": "EUR", "issued_at": "2026-05-31", "lines": [{"id": "l", "amount": 100}]}`)
	s.OK("PATCH /v1/settings", `{"time_zone": "America/Los_Angeles"}`)
	u := s.signIn(testkit.AdminKey)
	for _, path := range []string{"invoices", "invoices/inv_1", "customers/c"} {
		u.get(path).has(http.StatusOK, "31 May 2026")
	}
}

func TestASubscriptionShowsTheDiscountsOfItsAddons(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	s.OK("POST /v1/coupons", `{"name": "Extra seats", "reference": "EXTRA", "activate": true, "discount": {"type": "percent", "percent": 5}, "duration": {"type": "once"}}`)
	s.OK("POST /v1/subscriptions/sub_1/addons", `{"id": "seats", "discounts": [{"coupon": "EXTRA"}]}`)
	s.signIn(testkit.AdminKey).get("subscriptions/sub_1").has(http.StatusOK, "Waiting on its add-ons Extra seats", "Add-on seats")
}

func TestTryingAnUnknownSubscriptionSaysSo(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	form := s.signIn(testkit.AdminKey).get("try").form("Get the quote", "customer_id", "c", "subscription_id", "sub_typo", "line.amount", "5")
	form.send().has(http.StatusOK, "There is no subscription “sub_typo”")
}
