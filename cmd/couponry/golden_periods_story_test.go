package main

import "fmt"

// Billing periods as they are written in a request.
const (
	january  = `{"start": "2027-01-01", "end": "2027-02-01"}`
	february = `{"start": "2027-02-01", "end": "2027-03-01"}`
	lateJan  = `{"start": "2027-01-16", "end": "2027-02-01"}`
	year2027 = `{"start": "2027-01-01", "end": "2028-01-01"}`
)

func (s *story) coupon(reference, terms string) {
	s.write("POST /v1/coupons", fmt.Sprintf(`{"name": %[1]q, "reference": %[1]q, "activate": true, %[2]s}`, reference, terms))
}

// subscribe makes the subscription sub_NAME of the customer cus_NAME.
func (s *story) subscribe(name, discounts string) {
	s.write("POST /v1/subscriptions", fmt.Sprintf(`{"id": "sub_%[1]s", "customer_id": "cus_%[1]s", "discounts": [%[2]s]}`, name, discounts))
}

// bill finalizes the invoice inv_NAME_NUMBER, and returns its request.
func (s *story) bill(name string, number int, period, rest string) string {
	body := fmt.Sprintf(`{"id": "inv_%[1]s_%[2]d", "customer_id": "cus_%[1]s", "subscription_id": "sub_%[1]s", "currency": "EUR", "billing_period": %[3]s, %[4]s}`,
		name, number, period, rest)
	s.write("POST /v1/invoices", body)
	return body
}

// tellOfCredits follows a subscription through a new seat, late usage, a change of plan and refunds.
func (s *story) tellOfCredits() {
	s.write("PATCH /v1/settings", `{"stacking": "compound"}`)
	s.coupon("MONTHLY", `"discount": {"type": "amount", "amounts": {"EUR": 1000}}, "duration": {"type": "forever"}, "limits": {"budget": {"EUR": 9000}}`)
	s.coupon("FIFTH", `"discount": {"type": "percent", "percent": "20"}, "duration": {"type": "cycles", "count": 3}, "minimum_subtotal": {"EUR": 500}`)
	s.subscribe("plan", `{"coupon": "FIFTH", "cycles_used": 1}, {"coupon": "MONTHLY"}`)
	first := s.bill("plan", 1, january, `"lines": [{"id": "plan", "amount": 10001, "tax_rate": "19"}, {"id": "refund", "amount": -333, "tax_rate": "7"}]`)
	s.bill("plan", 2, lateJan, `"lines": [{"id": "seat", "amount": 400}]`)
	s.bill("plan", 3, february, `"tax_rounding": "per_rate", "lines": [{"id": "plan", "amount": 5003, "tax_rate": "19"},
		{"id": "usage", "amount": 706, "tax_rate": "19", "period": `+january+`}]`)
	change := `"lines": [{"id": "unused", "amount": -5000, "credits": {"invoice_id": "inv_plan_1", "line_id": "plan"}}, {"id": "small", "amount": 2000, "tax_rate": "19"}]`
	s.bill("plan", 4, lateJan, change)
	s.write("POST /v1/invoices/inv_plan_4/void", "")
	s.bill("plan", 5, lateJan, change)
	refund := `{"id": "cn_1", "invoice_id": "inv_plan_1", "reason": "outage", "issued_at": "2027-01-14", "lines": [{"line_id": "plan", "amount": 1234}, {"line_id": "refund", "amount": -100}]}`
	s.write("POST /v1/credit-notes", refund)
	s.write("POST /v1/credit-notes", `{"id": "cn_2", "invoice_id": "inv_plan_3", "reason": "billed in error"}`)
	s.write("POST /v1/credit-notes/cn_2/void", "")
	s.write("POST /v1/subscriptions/sub_plan/cancel", `{"at": "2027-02-20"}`)
	s.write("POST /v1/subscriptions/sub_plan/resume", "")

	s.subscribe("moved", `{"coupon": "CREDIT", "balance_used": {"EUR": 600}}`)
	s.bill("moved", 1, january, `"tax_inclusive": true, "lines": [{"id": "plan", "amount": 3000, "tax_rate": "19"}]`)
	s.write("POST /v1/credit-notes", `{"id": "cn_3", "invoice_id": "inv_moved_1", "reason": "goodwill", "lines": [{"line_id": "plan", "amount": 1000}]}`)
	s.write("POST /v1/credit-notes/cn_3/void", "")

	s.coupon("MONTHS", `"discount": {"type": "percent", "percent": "40"}, "duration": {"type": "service", "count": 4, "unit": "month"}`)
	s.subscribe("annual", `{"coupon": "MONTHS"}`)
	s.bill("annual", 1, year2027, `"lines": [{"id": "plan", "amount": 35000, "tax_rate": "20"}]`)
	s.write("POST /v1/credit-notes", `{"id": "cn_4", "invoice_id": "inv_annual_1", "reason": "canceled",
		"lines": [{"line_id": "plan", "amount": 29167, "period": {"start": "2027-03-01", "end": "2028-01-01"}}]}`)

	s.questions = append(s.questions,
		exchange{Request: "POST /v1/invoices", Body: first},
		exchange{Request: "POST /v1/credit-notes", Body: refund},
		exchange{Request: "POST /v1/quotes", Body: `{"customer_id": "cus_plan", "subscription_id": "sub_plan", "currency": "EUR", "billing_period": ` + lateJan + `,
			"lines": [{"id": "unused", "amount": -1000, "credits": {"invoice_id": "inv_plan_1", "line_id": "plan"}}, {"id": "seat", "amount": 900}]}`},
		exchange{Request: "GET /v1/credit-notes?customer_id=cus_plan"},
		exchange{Request: "GET /v1/credit-notes/cn_2/history"},
		exchange{Request: "GET /v1/credit-notes/cn_4/explanation"},
		exchange{Request: "GET /v1/subscriptions/sub_plan/history"})
}

// tellOfStacking uses each setting and each term that decides how discounts combine.
func (s *story) tellOfStacking() {
	s.coupon("SEATS", `"discount": {"type": "amount", "amounts": {"EUR": 200}, "per_unit": true}, "duration": {"type": "forever"}`)
	s.coupon("REFERRAL", `"discount": {"type": "percent", "percent": "50"}, "duration": {"type": "cycles", "count": 1}, "repeatable": true`)
	s.write("POST /v1/coupons", `{"name": "Sole", "reference": "SOLE", "discount": {"type": "amount", "amounts": {"EUR": 2500}}, "duration": {"type": "forever"}}`)
	s.write("PATCH /v1/coupons/SOLE", `{"exclusive": true}`)
	s.write("POST /v1/coupons/SOLE/activate", "")
	s.subscribe("team", `{"coupon": "TEN"}, {"coupon": "SEATS"}, {"coupon": "REFERRAL"}, {"coupon": "REFERRAL"}, {"coupon": "SOLE"}`)

	s.write("PATCH /v1/settings", `{"stacking": "additive", "stacking_order": "amounts_first", "new_customer_until": "first_charge"}`)
	s.bill("team", 1, january, `"lines": [{"id": "seats", "amount": 10000, "quantity": "5"}, {"id": "more", "amount": 1032, "quantity": "2", "period": `+lateJan+`}],
		"discounts": [{"discount": {"type": "amount", "amounts": {"EUR": 50}}, "description": "goodwill"}]`)
	s.write("PATCH /v1/settings", `{"stacking": "compound", "stacking_order": "percents_first"}`)
	s.bill("team", 2, february, `"lines": [{"id": "seats", "amount": 3000}]`)

	s.subscribe("trial", "")
	s.bill("trial", 1, january, `"lines": [{"id": "trial", "amount": 0}]`)
	s.bill("trial", 2, february, `"lines": [{"id": "plan", "amount": 2000}], "discounts": [{"coupon": "WELCOME"}, {"coupon": "MONTHS"}]`)
}
