package httpapi_test

import (
	"net/http"
	"strings"
	"testing"
)

const importDiscount = "POST /v1/discounts/import"

func TestAnImportPassesOverWhatClosedTheOfferAndHappensOnce(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/coupons", `{"name": "Old", "reference": "OLD", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "cycles", "count": 3},
		"expires_at": "2020-01-01", "limits": {"attachments": 0, "attachments_per_customer": 0}, "activate": true}`)
	admin.OK("POST /v1/promotion-codes", `{"coupon": "OLD", "code": "OLD10", "max_attachments": 0}`)
	admin.OK("POST /v1/promotion-codes/OLD10/deactivate", "")
	admin.OK("POST /v1/coupons/OLD/deactivate", "")
	const row = `{"customer_id": "c", "code": "old10", "cycles_used": 2, "source_id": "r1"`

	preview := admin.OK(importDiscount, row+`, "dry_run": true}`)
	if preview.Status != http.StatusOK || preview.Get("existing").Bool() || len(admin.All("/v1/coupons/OLD/discounts")) != 0 {
		t.Fatalf("the dry run gave %d %s, or recorded something", preview.Status, preview.Body)
	}
	first := admin.OK(importDiscount, row+"}")
	if got := first.Get("[existing,discount.cycles_left,discount.code,discount.imported.source_id]").Raw; first.Status != http.StatusCreated || got != `[false,1,"OLD10","r1"]` {
		t.Fatalf("got %d %s", first.Status, first.Body)
	}
	bill := func(id string) int64 {
		return admin.OK("POST /v1/invoices", `{"id": "`+id+`", "customer_id": "c", "currency": "EUR", "lines": [{"id": "l", "amount": 1000}]}`).Get("discount_total").Int()
	}
	last := bill("a")
	again := admin.OK(importDiscount, row+"}")
	if after := bill("b"); last != 100 || after != 0 || again.Status != http.StatusOK || !again.Get("existing").Bool() {
		t.Errorf("got %d off, then %d %s, then %d off", last, again.Status, again.Body, after)
	}
	admin.Refused(http.StatusConflict, "already_exists", importDiscount, `{"customer_id": "c", "coupon": "OLD", "cycles_used": 1, "source_id": "r1"}`)
	if history := admin.OK("GET /v1/discounts/"+first.Get("discount.id").Str+"/history", "").Body; !strings.Contains(history, "by import of r1") {
		t.Errorf("the history is %s", history)
	}
}

func TestAnImportKeepsItsOwnEndThroughACancellation(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/coupons", `{"name": "Q", "reference": "Q", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "period", "count": 3, "unit": "month"}, "activate": true}`)
	admin.OK("POST /v1/subscriptions", `{"id": "s", "customer_id": "c"}`)
	admin.OK("POST /v1/subscriptions/s/cancel", `{"at": "2090-01-01"}`)
	imported := admin.OK(importDiscount, `{"subscription_id": "s", "coupon": "Q", "starts_at": "2020-01-15T10:30:00Z", "ends_at": "2091-04-15T10:30:00Z"}`)
	admin.OK("POST /v1/subscriptions/s/resume", "")
	resumed := admin.OK("GET /v1/discounts/"+imported.Get("discount.id").Str, "")
	if imported.Get("discount.ends_at").Str != "2090-01-01T00:00:00Z" || resumed.Get("ends_at").Str != "2091-04-15T10:30:00Z" {
		t.Errorf("got %s and then %s", imported.Body, resumed.Body)
	}
}

func TestAnImportIsRefusedWhereTheDiscountCouldNotRun(t *testing.T) {
	admin := asAdmin(t)
	const terms = `"name": "n", "discount": {"type": "amount", "amounts": {"EUR": 500}}, "duration": {"type": "forever"}`
	admin.OK("POST /v1/coupons", `{"reference": "DRAFT", `+terms+`}`)
	admin.OK("POST /v1/coupons", `{"reference": "FIVE", "activate": true, `+terms+`}`)
	admin.OK("POST /v1/promotion-codes", `{"coupon": "FIVE", "code": "MINE", "customer_id": "owner"}`)
	admin.OK("POST /v1/customers/has/discounts", `{"coupon": "FIVE"}`)
	admin.OK("POST /v1/subscriptions", `{"id": "usd", "customer_id": "c", "currency": "USD"}`)
	admin.OK("POST /v1/subscriptions", `{"id": "gone", "customer_id": "c"}`)
	admin.OK("POST /v1/subscriptions/gone/cancel", `{"at": "2020-01-01"}`)
	for fields, want := range map[string]string{
		`"coupon": "FIVE"`:                                               "invalid",
		`"customer_id": "c", "coupon": "NONE"`:                           "not_found",
		`"customer_id": "c", "coupon": "DRAFT"`:                          "coupon_not_active",
		`"customer_id": "c", "code": "MINE"`:                             "wrong_customer",
		`"customer_id": "owner", "code": "MINE", "coupon": "DRAFT"`:      "invalid",
		`"customer_id": "c", "coupon": "FIVE", "cycles_used": 1`:         "invalid",
		`"customer_id": "c", "coupon": "FIVE", "ends_at": "2020-01-01"`:  "invalid",
		`"customer_id": "has", "coupon": "FIVE"`:                         "already_attached",
		`"subscription_id": "usd", "coupon": "FIVE"`:                     "currency_mismatch",
		`"subscription_id": "usd", "customer_id": "x", "coupon": "FIVE"`: "wrong_customer",
		`"subscription_id": "gone", "coupon": "FIVE"`:                    "subscription_canceled",
	} {
		for _, end := range []string{`, "dry_run": true}`, "}"} {
			if got := admin.Do(importDiscount, "{"+fields+end); got.Get("code").Str != want {
				t.Errorf("%s%s: got %s, want %s", fields, end, got.Body, want)
			}
		}
	}
}
