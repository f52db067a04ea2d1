package rules

import (
	"fmt"
	"testing"
)

// premiumRequires subscribes the customer once for each answer that checkout_required must give.
func (l *ledger) premiumRequires(answers ...bool) {
	l.t.Helper()
	for _, required := range answers {
		l.subscribe(premium, `"id": null`).shows(fmt.Sprint("checkout_required=", required))
	}
}

func TestACustomersDiscountWaivesOnlyTheCheckoutsThatItCanPayFor(t *testing.T) {
	for name, test := range map[string]struct {
		terms    string
		required []bool
	}{
		"once":       {allOff + "," + once, []bool{false, true, true}},
		"two cycles": {allOff + "," + twice, []bool{false, false, true}},
		"a balance":  {`"discount": {"type": "amount", "amounts": {"USD": 25000}, "carry_over": true}`, []bool{false, false, true}},
		"a period":   {allOff + "," + oneMonth, []bool{false, false, false}},
		"for ever":   {allOff, []bool{false, false, false}},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.offering()
			l.coupon("free", test.terms)
			l.attach(cus, "free").ok()
			l.premiumRequires(test.required...)
			l.coupon("own", allOff, once)
			l.subscribe(premium, discounts("own")).shows("checkout_required=false")
		})
	}
}

func TestAWaiverHoldsItsUseUntilItIsInvoicedOrCanceled(t *testing.T) {
	l := newLedger(t)
	l.offering()
	l.coupon("free", allOff, twice)
	l.attach(cus, "free").ok()
	l.subscribe(premium).shows("checkout_required=false")
	l.invoice().takes(1000)
	l.premiumRequires(false, true)
	l.given("POST /invoices/i1/void")
	l.premiumRequires(true)
	l.given("POST " + sub + "/cancel")
	l.premiumRequires(false, true)
}
