package main

import "github.com/couponry/couponry/adapters/testkit"

// tellOfALeak follows a campaign whose codes get out, and what support does about it.
func (s *story) tellOfALeak() {
	s.write("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	key := func(role string) string {
		return s.OK("POST /v1/api-keys", `{"name": "`+role+`", "role": "`+role+`"}`).Get("key").String()
	}
	marketer, support := s.As(key("marketer")), s.As(key("support"))
	webhook := s.OK("POST /v1/webhooks", `{"url": "http://127.0.0.1:9/hook", "types": ["coupon.threshold_reached"]}`).Get("id").String()
	s.coupon("LEAK", `"code": "HELLO", "discount": {"type": "percent", "percent": "40"}, "duration": {"type": "forever"}, "limits": {"budget": {"EUR": 1000}}`)
	s.write("POST /v1/promotion-codes/generate", `{"coupon": "LEAK", "format": "L-########", "count": 2, "max_attachments": 1}`)
	batch := s.OK("GET /v1/coupons/LEAK/code-batches", "").Get("data.0")
	s.subscribe("early", `{"code": "`+batch.Get("first_code").String()+`"}`)
	s.subscribe("late", `{"code": "HELLO"}`)
	s.write("POST /v1/subscriptions/sub_late/goodwill", `{"discount": {"type": "percent", "percent": "5"}, "reason": "a slow answer"}`)
	support.OK("POST /v1/customers/cus_early/goodwill", `{"discount": {"type": "amount", "amounts": {"EUR": 150}}, "reason": "an outage"}`)
	s.bill("early", 1, january, `"lines": [{"id": "plan", "amount": 2000}]`)
	testkit.Eventually(s.T, "the threshold", func() bool { return len(s.All("/v1/events?type=coupon.threshold_reached")) > 0 })
	s.OK("DELETE /v1/webhooks/"+webhook, "")

	marketer.OK("POST /v1/code-batches/"+batch.Get("id").String()+"/deactivate", `{"reason": "posted on a forum"}`)
	marketer.OK("POST /v1/coupons/LEAK/stop", `{"reason": "abused"}`)
	s.bill("late", 1, january, `"issued_at": "2027-01-01", "lines": [{"id": "plan", "amount": 2000}]`)
	s.write("POST /v1/invoices/inv_early_1/void", `{"reason": "billed twice"}`)

	for _, path := range []string{
		"coupons/LEAK", "coupons/LEAK/history", "coupons/LEAK/code-batches", "coupons/LEAK/discounts", "coupons/LEAK/running", "promotion-codes",
		"customers/cus_early/history", "invoices?coupon=LEAK&from=2027-01-01", "invoices/inv_early_1/explanation", "search/customers?q=EARL", "events?limit=1000",
	} {
		s.questions = append(s.questions, exchange{Request: "GET /v1/" + path})
	}
}
