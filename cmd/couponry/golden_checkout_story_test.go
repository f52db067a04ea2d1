package main

import (
	"fmt"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

// tellOfCheckout has shoppers hold one capped code, and takes each hold to a different end.
func (s *story) tellOfCheckout() {
	shop := s.write("POST /v1/api-keys", `{"name": "Shop", "role": "checkout"}`).Get("key").String()
	s.coupon("SALE", `"discount": {"type": "percent", "percent": "20"}, "duration": {"type": "cycles", "count": 3},
		"limits": {"attachments": 6, "redemptions": 8, "budget": {"EUR": 2500}}`)
	s.write("POST /v1/promotion-codes", `{"coupon": "SALE", "code": "VÅR-20", "max_attachments": 5}`)
	cart := func(amount int) string {
		return fmt.Sprintf(`"currency": "EUR", "lines": [{"id": "plan", "amount": %d}]`, amount)
	}
	hold := func(customer, rest string) string {
		return s.write("POST /v1/holds", fmt.Sprintf(`{"customer_id": "cus_%s", %s}`, customer, rest)).Get("id").String()
	}

	hold("retry", `"code": "vår 20", "client": "visitor", `+cart(999))
	renewed := hold("retry", `"code": "VÅR-20", "expires_in": 3600, `+cart(1999))
	oneOff := s.As(shop).OK("POST /v1/holds", `{"customer_id": "cus_once", "code": "VÅR–20", `+cart(5000)+`}`).Get("id").String()
	released := hold("gone", `"coupon": "SALE"`)
	s.subscribe("slow", "")
	expired := hold("slow", `"code": "VÅR-20", "subscription_id": "sub_slow", "plan": "pro", "expires_in": 600, `+cart(2500))
	s.write("DELETE /v1/holds/"+released, "")

	s.subscribe("retry", `{"hold": "`+renewed+`"}`)
	s.bill("retry", 1, january, `"lines": [{"id": "plan", "amount": 1999}]`)
	s.bill("retry", 2, february, `"lines": [{"id": "plan", "amount": 4000}]`) // the other holds leave it less than it wants
	s.write("POST /v1/invoices", `{"id": "inv_once", "customer_id": "cus_once", "discounts": [{"hold": "`+oneOff+`"}], `+cart(5000)+`}`)
	s.clock.Advance(10 * time.Minute)
	testkit.Eventually(s.T, "the hold's expiry", func() bool { return len(s.All("/v1/events?type=hold.expired")) > 0 })

	s.questions = append(s.questions,
		exchange{Request: "POST /v1/promotion-codes/check", Body: `{"code": "ｖåｒ２０", "customer_id": "cus_new", ` + cart(1000) + `}`, APIKey: shop},
		exchange{Request: "GET /v1/holds/" + oneOff, APIKey: shop},
		exchange{Request: "GET /v1/holds/" + expired, APIKey: shop},
		exchange{Request: "POST /v1/customers/cus_slow/discounts", Body: `{"hold": "` + expired + `"}`},
		exchange{Request: "GET /v1/coupons/SALE/holds"},
		exchange{Request: "GET /v1/coupons/SALE/history"})
}
