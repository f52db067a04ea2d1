package console_test

import "testing"

func TestBrowserAddsAForgottenCodeAfterShowingTheDifference(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Half", "reference": "HALF", "activate": true, "discount": {"type": "percent", "percent": 50}, "duration": {"type": "once"}}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "HALF", "code": "HALF-OFF"}`)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ann", "currency": "CAD",
		"lines": [{"id": "plan", "amount": 2020, "taxes": [{"name": "GST", "rate": "5"}, {"name": "QST", "rate": "9.975"}]}]}`)
	b := newBrowser(t, s, s.OK("POST /v1/api-keys", `{"name": "Support", "role": "support"}`).Get("key").String())
	b.Open("invoices/inv_1/add-code")
	b.Fill("code", "half-off")
	b.Fill("reason", "Forgotten at checkout")
	b.Press("Preview")
	b.Shows("Total 23.22 → 11.62", "Difference −11.60 CAD", "Half takes off 10.10 CAD")
	b.Screenshots("add-code")
	s.holds("/v1/invoices/inv_1", "status", `"finalized"`)

	b.Press("Replace the invoice")
	b.Shows("bill 11.62 CAD", "Replaces inv_1", "GST 5% 10.10 0.51", "QST 9.975% 10.10 1.01")
	b.Screenshots("named-taxes")
	s.holds("/v1/invoices/inv_1", "replaced_by", `"inv_1-R"`)
}

func TestBrowserShowsWhoPaysAndPastTransfers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/subscriptions", `{"id": "office", "customer_id": "ann", "payer_id": "parent"}`)
	s.OK("POST /v1/subscriptions", `{"id": "depot", "customer_id": "bob", "payer_id": "ann"}`)
	s.OK("POST /v1/subscriptions", `{"id": "shop", "customer_id": "ann"}`)
	s.OK("POST /v1/subscriptions/shop/transfer", `{"customer_id": "buyer", "reason": "Sold"}`)
	b := newBrowser(t, s, s.Key)
	b.Open("customers/ann")
	b.Shows("Paid by parent", "depot bob", "shop Sold ann buyer")
	b.Screenshots("payers")
}
