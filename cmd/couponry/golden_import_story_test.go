package main

// tellOfMovingIn brings running discounts from another system, and bills them until they are used up.
func (s *story) tellOfMovingIn() {
	s.write("PATCH /v1/settings", `{"stacking": "compound"}`)
	s.coupon("THREE", `"code": "OLD", "discount": {"type": "percent", "percent": "20"}, "duration": {"type": "cycles", "count": 3}, "limits": {"attachments": 1}`)
	s.coupon("GIFT", `"discount": {"type": "amount", "amounts": {"EUR": 5000}, "carry_over": true}, "duration": {"type": "forever"}`)
	s.subscribe("first", `{"coupon": "THREE"}`)
	s.subscribe("moved", "")
	s.write("POST /v1/discounts/import", `{"subscription_id": "sub_moved", "code": "OLD", "source_id": "di_1", "starts_at": "2026-11-01", "cycles_used": 2}`)
	s.write("POST /v1/discounts/import", `{"customer_id": "cus_moved", "coupon": "GIFT", "balance_used": {"EUR": 4500}, "ends_at": "2027-06-01"}`)
	s.bill("moved", 1, january, `"lines": [{"id": "plan", "amount": 2000}]`)
	s.bill("moved", 2, february, `"lines": [{"id": "plan", "amount": 2000}]`)

	for _, path := range []string{
		"coupons/THREE", "coupons/THREE/discounts", "coupons/GIFT/discounts", "customers/cus_moved/history", "invoices/inv_moved_1/explanation", "events?limit=1000",
	} {
		s.questions = append(s.questions, exchange{Request: "GET /v1/" + path})
	}
}
