package main

import "strings"

// tellOfAFileOfCoupons has a file prune one coupon and one code, and a person deactivate another of each.
// The plan for the first file must then turn on only what the file turned off.
func (s *story) tellOfAFileOfCoupons() {
	coupon := func(reference, codes string) string {
		return `{"reference": "` + reference + `", "name": "Ten", "status": "active", "discount": {"type": "percent", "percent": "10"}, "duration": {"type": "once"}, "codes": [` + codes + `]}`
	}
	file := func(prune string, coupons ...string) string {
		return `{"prune": ` + prune + `, "coupons": [` + strings.Join(coupons, ", ") + `]}`
	}
	first := file("false", coupon("KEPT", `{"code": "LEAKED"}, {"code": "RETIRED"}`), coupon("PAUSED", ""), coupon("PRUNED", ""))
	s.write("POST /v1/coupon-file/apply", first)
	s.subscribe("early", `{"coupon": "PRUNED"}`)
	s.write("POST /v1/coupon-file/apply", file("true", coupon("KEPT", `{"code": "LEAKED"}`), coupon("PAUSED", "")))
	s.write("POST /v1/promotion-codes/LEAKED/deactivate", "")
	s.write("POST /v1/coupons/PAUSED/deactivate", "")
	s.bill("early", 1, january, `"lines": [{"id": "plan", "amount": 2000}]`)
	s.questions = append(s.questions, exchange{Request: "POST /v1/coupon-file/plan", Body: first})
	for _, path := range []string{"coupon-file", "coupons/PRUNED/history", "events?limit=1000"} {
		s.questions = append(s.questions, exchange{Request: "GET /v1/" + path})
	}
}
