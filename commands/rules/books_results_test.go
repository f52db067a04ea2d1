package rules

import (
	"fmt"
	"testing"
)

// billedTo sends an invoice to a customer, without a subscription.
func billedTo(customer string) string {
	return fmt.Sprintf(`"customer_id": %q, "subscription_id": null`, customer)
}

func TestResultsSayWhoUsedACouponAndWhoStayed(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", twice)
	l.given("GET /coupons/ten/results").shows("totals={} running=0")
	l.when("GET /coupons/unknown/results").refused("not_found")

	l.invoice(billedTo("stays"), dated("2026-10-01")).takes()
	for _, customer := range []string{"stays", "leaves", "voids", "runs", "waits"} {
		l.attach("/customers/"+customer, "ten").ok()
	}
	for _, customer := range []string{"stays", "leaves", "voids"} {
		l.invoice(billedTo(customer), dated("2026-11-01")).takes(100)
		l.invoice(billedTo(customer), dated("2026-12-01")).takes(100)
	}
	l.invoice(billedTo("runs")).takes(100)
	l.invoice(billedTo("stays")).takes()
	l.invoice(billedTo("stays"), goodwillOff).takes(70)
	l.invoice(billedTo("stranger")).takes()
	l.invoice(billedTo("voids"), `"id": "mistake"`).takes()
	l.given("POST /invoices/mistake/void")

	l.given("GET /coupons/ten/results").shows(`totals.EUR.customers=4 totals.EUR.invoices=7 totals.EUR.discount=700 totals.EUR.revenue=6300
		totals.EUR.ended=3 totals.EUR.retained=1 totals.EUR.retained_revenue=1930 totals.EUR.running=2 totals.EUR.cycles_left=3 running=2 cycles_left=3
		totals.EUR.months.2026-11={invoices:3,discount:300,revenue:2700} totals.EUR.months.2027-01.invoices=1`)
}

func TestRevenueIsAfterDiscountsAndCreditsWithoutTax(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(`"lines": [{"id": "a", "amount": 1000, "tax_rate": 20}]`, goodwillOff).takes(100, 70)
	l.given("GET /coupons/ten/results").shows("totals.EUR.discount=100 totals.EUR.revenue=830")
	l.refundOf("n1", "i1", 500)
	l.given("GET /coupons/ten/results").shows("totals.EUR.discount=50 totals.EUR.revenue=415")
	l.invoice(unusedPartOf("i1", 500)).takes(300)
	l.given("GET /coupons/ten/results").shows("totals.EUR.discount=300 totals.EUR.revenue=2700")

	l.invoice(`"currency": "USD", "tax_inclusive": true, "lines": [{"id": "a", "amount": 1200, "tax_rate": 20}]`).takes(120)
	l.given("GET /coupons/ten/results").shows("totals.USD.customers=1 totals.USD.discount=120 totals.USD.revenue=900")
	l.given("POST /invoices/i3/void")
	l.given("GET /coupons/ten/results").shows("totals.@keys=[EUR]")
}

func TestResultsSayWhatIsStillPromised(t *testing.T) {
	l := newLedger(t)
	l.coupon("credit", balance, oneMonth)
	for _, customer := range []string{"bound", "free", "gone"} {
		l.attach("/customers/"+customer, "credit").ok()
	}
	l.subscribe(`"currency": "USD"`, discounts("credit")).ok()
	l.invoice(billedTo("bound")).takes(1000)
	l.given("DELETE /customers/gone/discounts/dsc_3")
	// A balance that is bound to no currency yet is promised in each.
	l.given("GET /coupons/credit/results").shows("running=3 totals.EUR.running=2 totals.EUR.balance=2000 totals.USD.running=2 totals.USD.balance=4000 totals.EUR.ended=0")
	l.after(32 * day)
	l.given("GET /coupons/credit/results").shows("running=0 totals.EUR.running=0 totals.EUR.balance=0 totals.EUR.ended=1")
}

func TestAPromiseCountsInTheSameCurrenciesWheneverItWasMade(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.attach("/customers/before", "ten").ok()
	l.subscribe(`"currency": "USD"`, discounts("ten")).ok()
	l.attach("/customers/after", "ten").ok()
	l.given("GET /coupons/ten/results").shows("running=3 totals.USD.running=1")
}
