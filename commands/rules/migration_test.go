package rules

import "testing"

func TestCyclesUsedElsewhereShortenADiscount(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", twice)
	l.coupon("always")
	l.attach(cus, "always", `"cycles_used": 1`).refused("invalid", "cycles_used")
	l.attach(cus, "ten", `"cycles_used": 2`).refused("invalid", "cycles_used")
	l.attach(cus, "ten", `"cycles_used": -1`).refused("invalid", "cycles_used")
	l.attach(cus, "ten", `"cycles_used": 1`).shows("cycles_left=1")
	l.charge(march, 1000).takes(100)
	l.charge(april, 1000).takes()
	l.counts("ten", 1, 1, "EUR:100")
}

func TestABalanceUsedElsewhereIsInNoCount(t *testing.T) {
	l := newLedger(t)
	l.coupon("sum", balance)
	l.coupon("ten")
	l.attach(cus, "ten", `"balance_used": {"EUR": 1}`).refused("invalid", "balance_used")
	l.attach(cus, "sum", `"balance_used": {"EUR": 1500}`).refused("invalid", "balance_used.EUR")
	l.attach(cus, "sum", `"balance_used": {"GBP": 1}`).refused("invalid", "balance_used.GBP")
	l.attach(cus, "sum", `"balance_used": {"EUR": 900}`).shows("balance.EUR=600")
	l.invoice().takes(600)
	l.counts("sum", 1, 1, "EUR:600")
	l.given("POST /invoices/i1/void")
	l.given("GET /discounts/dsc_1").shows("balance.EUR=600")
}
