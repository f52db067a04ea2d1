package rules

import "testing"

func TestACustomerCanStayNewUntilTheFirstCharge(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", `"new_customers_only": true`)
	l.charge(march, 0).ok()
	l.attach(cus, "ten").refused("not_new_customer")
	l.given("PATCH /settings", `"new_customer_until": "first_charge"`)
	l.charge(april, 1).ok()
	l.attach(cus, "ten").refused("not_new_customer")
	l.given("POST /invoices/i2/void")
	l.attach(cus, "ten").ok()
}
