package httpapi_test

import (
	"testing"
	"time"
)

func TestHistorySaysWhoDidWhatAndWhen(t *testing.T) {
	api := newPastAPI(t)
	billing := api.As(api.OK("POST /v1/api-keys", `{"name": "Billing run", "role": "billing"}`).Get("key").String())
	api.OK("POST /v1/coupons", `{"name": "Spring", "reference": "SPRING", "activate": true, "discount": {"type": "percent", "percent": "25"}, "duration": {"type": "once"}}`)
	api.OK("POST /v1/promotion-codes", `{"coupon": "SPRING", "code": "SPRING25", "max_attachments": 5}`)
	api.OK("PATCH /v1/coupons/SPRING", `{"name": "Early spring", "limits": {"redemptions": 10}}`)
	api.Advance(time.Hour)
	discount := billing.OK("POST /v1/subscriptions", `{"id": "s", "customer_id": "c", "discounts": [{"code": "spring25"}]}`).Get("discounts.0.id").String()
	billing.OK("POST /v1/invoices", `{"id": "i", "customer_id": "c", "subscription_id": "s", "currency": "EUR", "lines": [{"id": "l", "amount": 1000}]}`)
	api.OK("POST /v1/invoices/i/void", "")
	api.OK("DELETE /v1/subscriptions/s/discounts/"+discount, "")
	api.OK("POST /v1/coupons/SPRING/deprecate", `{"reason": "summer came"}`)

	api.expect("/v1/coupons/spring/history", "data.#.sentence",
		"Created coupon SPRING, “Spring”: 25% off, for one invoice.",
		"Activated coupon SPRING.",
		"Created code SPRING25 for coupon SPRING, good for 5 attachments.",
		"Edited coupon SPRING: changed the name from “Spring” to “Early spring”; the limits from none to 10 redemptions.",
		"Attached coupon SPRING to subscription s with code SPRING25.",
		"Redeemed coupon SPRING for 2.50 EUR on invoice i.",
		"Ended the discount from coupon SPRING on subscription s, as it was used up.",
		"Gave 2.50 EUR back to coupon SPRING, as invoice i was voided.",
		"Made the discount from coupon SPRING on subscription s active again, after a void or a credit.",
		"Removed the discount from coupon SPRING on subscription s, as requested.",
		"Gave an attachment back to coupon SPRING, as no redemption of the removed discount stands.",
		"Deprecated coupon SPRING: “summer came”.")
	api.expect("/v1/invoices/i/history", "data.#.actor_name", "Billing run", "Billing run", "admin", "admin")
	api.expect("/v1/promotion-codes/spring25/history?limit=2", "data.#.at", "2027-01-15T10:00:00Z", "2027-01-15T11:00:00Z")
	api.expect("/v1/discounts/"+discount+"/history?newest_first=true&limit=2", "data.#.type", "discount.released", "discount.removed")
	api.expect("/v1/subscriptions/s/history?limit=1", "data.#.sentence", "Created subscription s for customer c.")

	for _, things := range []string{"coupons", "promotion-codes", "discounts", "subscriptions", "invoices"} {
		api.Refused(404, "not_found", "GET /v1/"+things+"/c/history", "")
	}
	api.Refused(422, "invalid", "GET /v1/invoices/i/history?limit=0", "")
	partner := api.As(api.OK("POST /v1/api-keys", `{"name": "P", "role": "partner", "partner": "p"}`).Get("key").String())
	partner.Refused(403, "forbidden", "GET /v1/subscriptions/s/history", "")
}

func TestHistoryKeepsKindsApartWhenIDsCollide(t *testing.T) {
	api := newPastAPI(t)
	api.OK("POST /v1/subscriptions", `{"id": "1", "customer_id": "2"}`)
	for _, ids := range []string{`"id": "1", "customer_id": "3"`, `"id": "a", "customer_id": "1"`, `"id": "b", "customer_id": "1", "subscription_id": "a"`} {
		api.OK("POST /v1/invoices", `{`+ids+`, "currency": "EUR", "lines": [{"id": "l", "amount": 1}]}`)
	}
	api.OK("POST /v1/subscriptions/1/cancel", "{}")

	api.expect("/v1/invoices/1/history?limit=1", "[data.#.position,next]", "[2]", "")
	api.expect("/v1/customers/1/history", "data.#.position", "3", "4")
	api.expect("/v1/subscriptions/a/history", "data.#.position", "4")
	api.expect("/v1/subscriptions/1/history?limit=1", "[data.#.position,next]", "[1]", "1")
	api.expect("/v1/subscriptions/1/history?limit=1&after=1", "[data.#.position,next]", "[5]", "")
}

func TestDeletedCouponKeepsItsHistory(t *testing.T) {
	api := newPastAPI(t)
	id := api.OK("POST /v1/coupons", `{"name": "Oops", "discount": {"type": "percent", "percent": "25"}, "duration": {"type": "once"}}`).Get("id").String()
	api.OK("DELETE /v1/coupons/"+id, "")
	api.expect("/v1/coupons/"+id+"/history", "data.#.type", "coupon.created", "coupon.deleted")
}
