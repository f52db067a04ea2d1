package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

const goodwill = `{"name": "Goodwill", "reference": "GW", "activate": true, "duration": {"type": "forever"}, "limits": {"budget": {"USD": 1}},
	"discount": {"type": "amount", "amounts": {"EUR": 73519, "USD": 1}, "carry_over": true}}`

func TestACouponsPageWarnsOfACurrencyWithoutABudget(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	id := s.OK("POST /v1/coupons", goodwill).Get("id").Str
	s.signIn(testkit.AdminKey).get("coupons/"+id).has(http.StatusOK, "covers USD only", "invoices in EUR, without a limit")
}

func TestAPartnersPageHidesThePlatformsCodesAndBalances(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	_, key := s.newKey("partner")
	path := "subscriptions/" + s.As(key).OK("POST /v1/subscriptions", `{"customer_id": "resold"}`).Get("id").Str
	s.OK("POST /v1/coupons", goodwill)
	s.OK("POST /v1/promotion-codes", `{"coupon": "GW", "code": "SORRY"}`)
	s.OK("POST /v1/customers/resold/discounts", `{"code": "SORRY"}`)
	s.OK("POST /v1/"+path+"/discounts", `{"code": "SORRY"}`)
	s.signIn(testkit.AdminKey).get(path).has(http.StatusOK, "SORRY", "735.19")
	if text := s.signIn(key).get(path).has(http.StatusOK, "From the customer").text(); strings.Contains(text, "SORRY") || strings.Contains(text, "735.19") {
		t.Errorf("a partner sees %s", text)
	}
}
