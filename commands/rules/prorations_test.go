package rules

import "testing"

// unused takes back an amount of the first invoice's line.
func unused(amount int64, members ...string) string {
	return item("unused", -amount, append(members, credits("i1", "a"))...)
}

func TestAChangeOfPlanCreditsWhatWasPaid(t *testing.T) {
	for name, c := range map[string]struct {
		offer               string
		first, back, second int64
		want                string
	}{
		"down at half price": {half, 10000, 5000, 2000, "total=-1500 discount_total=-1500 reversed.#.amount=[2500]"},
		"down when free":     {allOff, 10000, 5000, 2000, "total=0 discount_total=-3000"},
		"up with an amount":  {amountOff(1000), 5000, 2500, 5000, "total=2500 discount_total=0 applied.#.amount=[500]"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.subscribed(c.offer)
			l.charge(march, c.first).ok()
			change := `"billing_period": ` + lateMarch + "," + items(unused(c.back), item("new", c.second))
			l.when("POST /quotes", bill, change).then().shows(c.want)
			l.when("POST /quotes", `"subscription_id": "sub", "currency": "EUR"`, change).then().shows(c.want)
			l.invoice(change).shows(c.want).then("invoice.finalized …", "invoice.prorated invoice_id=i1 prorated_by=i2 …", "coupon.redemption_credited …", "coupon.redeemed …")
			l.given("GET /invoices/i2/explanation").says("Invoice i2 takes back part of invoice i1")
		})
	}
}

func TestAProrationReversesTheTaxThatWasCharged(t *testing.T) {
	l := newLedger(t)
	l.subscribed(percentOff(20))
	l.charge(march, 10000, taxed).ok()
	l.billFor(lateMarch, unused(5000, `"tax_rate": "7"`)).shows("lines.0.[discount,tax,total]=[-1000,-800,-4800]")
}

func TestAProrationCountsInNoMinimum(t *testing.T) {
	l := newLedger(t)
	l.charge(march, 10000).ok()
	l.subscribed(`"minimum_subtotal": {"EUR": 2000}`)
	l.billFor(april, unused(9000), item("new", 2000)).takes(200).shows("total=-7200")
}

func TestOnlyTheLineLimitsAProration(t *testing.T) {
	l := newLedger(t)
	l.billFor(march, item("a", 1000), item("b", -900)).ok()
	l.billFor(lateMarch, unused(600), item("more", -401, credits("i1", "a"))).refused("over_credit")
	l.billFor(lateMarch, unused(1000)).shows("total=-1000")
}

func TestAProrationsRefusals(t *testing.T) {
	l := newLedger(t)
	l.billFor(march, item("a", 1000), item("b", -400)).ok()
	l.charge(march, -1, credits("unknown", "a")).refused("not_found")
	l.charge(march, -1, credits("i1", "unknown")).refused("not_found")
	l.charge(march, -1, credits("i1", "b")).refused("invalid", "lines[0].credits.line_id")
	l.charge(march, 1, credits("i1", "a")).refused("invalid", "lines[0].amount")
	l.charge(march, -1, `"credits": {}`).refused("invalid", "lines[0].credits.invoice_id", "lines[0].credits.line_id")
	l.invoice(items(unused(1)), `"customer_id": "other"`).refused("wrong_customer")
	l.invoice(items(unused(1)), `"currency": "USD"`).refused("currency_mismatch")
	l.invoice(items(unused(1)), `"tax_inclusive": true`).refused("invalid", "tax_inclusive")

	l.invoice(items(unused(1), item("new", 500)), `"id": "change"`).ok()
	l.refund("n1", "change", part("unused", -1)).refused("invalid", "lines[0].line_id")
	l.refund("n1", "change").shows("lines.#.line_id=[new] total=500")
	l.when("POST /invoices/i1/void").refused("invoice_credited")
	l.given("POST /credit-notes/n1/void")
	l.given("POST /invoices/change/void")
	l.given("POST /invoices/i1/void")
	l.invoice(items(unused(1))).refused("invoice_void")
}

func TestVoidingAChangeOfPlanGoesByTheBalanceOfItsCreditsAndGrants(t *testing.T) {
	l := newLedger(t)
	l.subscribed(amountOff(1000))
	l.charge(march, 5000).takes(1000)
	l.billFor(lateMarch, unused(2500), item("new", 300)).takes(300)
	l.charge(lateMarch, 5000).takes(200)
	l.when("POST /invoices/i2/void").refused("credit_spent")
	l.given("POST /invoices/i3/void")
	l.when("POST /invoices/i2/void").then("invoice.voided …", "coupon.redemption_reversed amount=300 …", "invoice.proration_voided …", "coupon.redemption_credit_voided amount=500 …")
	l.counts("ten", 1, 1, "EUR:1000")
}
