package demo

import (
	"time"

	"github.com/couponry/couponry/domain"
)

// acquire lets a customer in Quebec be bought. The buyer first pays for its subscription, and a month later takes it over with its discount.
func (s *story) acquire() {
	const subscription, seller, buyer, firstBilled = "sub_erable", "cus_erable", "cus_northwind", 70
	invoice := func(month int, customer string) {
		start := s.date(firstBilled).AddDate(0, month, 0)
		do(s, s.billing, s.service.FinalizeInvoice, `{"id": "inv_erable_%d", "customer_id": %q, "subscription_id": %q, "currency": "USD",
			"billing_period": {"start": %q, "end": %q},
			"lines": [{"id": "seats", "amount": 18000, "quantity": 15, "taxes": [{"name": "GST", "rate": "5"}, {"name": "QST", "rate": "9.975"}]}]}`,
			month+1, customer, subscription, start.Format(time.DateOnly), s.date(firstBilled).AddDate(0, month+1, 0).Format(time.DateOnly))
	}
	switch s.daysAgo {
	case firstBilled:
		do(s, s.marketing, s.service.CreateCoupon, `{"name": "Reference customer", "reference": "REFERENCE", "activate": true,
			"discount": {"type": "percent", "percent": 20}, "duration": {"type": "cycles", "count": 12}}`)
		do(s, s.billing, s.service.CreateSubscription, `{"id": %q, "customer_id": %q, "discounts": [{"coupon": "REFERENCE"}]}`, subscription, seller)
		invoice(0, seller)
	case firstBilled - 31:
		_, err := s.service.EditSubscription(s.ctx, s.billing, subscription, decode[domain.SubscriptionPatch](s, `{"payer_id": %q}`, buyer))
		s.check(err)
		invoice(1, buyer)
	case firstBilled - 62:
		_, err := s.service.TransferSubscription(s.ctx, s.billing, subscription, domain.TransferRequest{CustomerID: buyer, Reason: "Northwind has bought Érable"})
		s.check(err)
		invoice(2, buyer)
		do(s, s.billing, s.service.CreateSubscription, `{"id": "sub_erable_labs", "customer_id": "cus_erable_labs", "payer_id": %q}`, buyer)
	}
}
