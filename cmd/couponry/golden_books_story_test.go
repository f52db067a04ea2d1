package main

import "fmt"

// tellOfClosings closes two months, and then changes all that it can of them.
func (s *story) tellOfClosings() {
	const lines = `"tax_inclusive": true, "lines": [{"id": "plan", "amount": 11900, "tax_rate": "19"}]`
	bill := func(number int, date, rest string) {
		s.write("POST /v1/invoices", fmt.Sprintf(`{"id": "inv_%d", "customer_id": "cus_books", "subscription_id": "sub_books", "currency": "EUR", "issued_at": %q, %s}`, number, date, rest))
	}
	s.write("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	s.coupon("TEN", `"discount": {"type": "percent", "percent": "10"}, "duration": {"type": "forever"}`)
	s.write("POST /v1/promotion-codes", `{"coupon": "TEN", "code": "AUTUMN"}`)
	s.subscribe("books", `{"code": "AUTUMN"}`)
	bill(1, "2026-11-05", lines)
	bill(2, "2026-11-30", lines+`, "discounts": [{"discount": {"type": "amount", "amounts": {"EUR": 700}}, "description": "goodwill"}]`)
	s.write("POST /v1/closings", `{"through": "2026-11-30"}`)

	s.write("POST /v1/credit-notes", `{"id": "cn_1", "invoice_id": "inv_1", "reason": "outage", "issued_at": "2026-11-20", "lines": [{"line_id": "plan", "amount": 3967}]}`)
	s.write("PATCH /v1/coupons/TEN", `{"name": "Autumn"}`)
	s.write("POST /v1/closings", `{"through": "2026-12-31"}`)
	bill(3, "2026-12-05", lines)
	s.write("POST /v1/invoices/inv_2/void", "")
	s.clock.Advance(goldenNow.Sub(s.clock.Now()))

	for _, path := range []string{
		"closings", "reports/entries", "reports/statement?to=2026-12-01", "reports/statement?group_by=code", "reports/statement?group_by=month", "coupons/TEN/results",
	} {
		s.questions = append(s.questions, exchange{Request: "GET /v1/" + path})
	}
	s.questions = append(s.questions,
		exchange{Request: "POST /v1/closings", Body: `{"through": "2026-12-31"}`},
		exchange{Request: "POST /v1/closings", Body: `{"through": "2026-11-30"}`},
		exchange{Request: "POST /v1/coupons/TEN/backtest", Body: `{"from": "2026-01-01", "to": "2027-01-01"}`})
}
