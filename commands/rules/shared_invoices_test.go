package rules

import (
	"fmt"
	"strings"
	"testing"
)

// subscribeTo registers a subscription of "cus" with some coupons.
func (l *ledger) subscribeTo(id string, coupons ...string) {
	l.t.Helper()
	l.subscribe(fmt.Sprintf(`"id": %q`, id), discounts(coupons...)).ok()
}

// of is a line whose id starts with that of its subscription, which is one letter.
func of(id string, amount int64, members ...string) string {
	return item(id, amount, fmt.Sprintf(`"subscription_id": %q`, id[:1]), strings.Join(members, ","))
}

// share finalizes an invoice that names no subscription of its own.
func (l *ledger) share(members ...string) outcome {
	l.t.Helper()
	return l.invoice(noSubscription, strings.Join(members, ","))
}

func (l *ledger) shareFor(period string, lines ...string) outcome {
	l.t.Helper()
	return l.share(`"billing_period": `+period, items(lines...))
}

// gives checks each line's discount.
func (o outcome) gives(amounts ...int) outcome {
	o.t.Helper()
	return o.ok().shows("lines.#.discount=" + strings.ReplaceAll(fmt.Sprint(amounts), " ", ","))
}

var twoSubscriptions = items(of("a", 6000), of("b", 4000))

func TestEachDiscountOfASharedInvoiceKeepsToItsOwnLines(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("ten")
	l.coupon("sum", amountOff(1000))
	l.subscribeTo("a", "ten")
	l.subscribeTo("b")
	l.attach(cus, "sum").ok()
	oneOff := `"discounts": [{"discount": {"type": "amount", "amounts": {"EUR": 846}}}]`
	l.given("POST /quotes", `"currency": "EUR"`, twoSubscriptions).gives(1140, 400).shows("customer_id=cus").then()
	l.share(twoSubscriptions, oneOff).gives(1626, 760).takes(1000, 540, 846).
		shows("applied.#.subscription_id=[null,a,null] applied.1.lines={a:540} lines.#.subscription_id=[a,b]").
		then("invoice.finalized pricing_version=3 …", "coupon.redeemed amount=1000 …", "coupon.redeemed subscription_id=a amount=540 …")
	l.given("GET /invoices/i1/explanation").shows("steps.1.subscription_id=a steps.1.lines.0.before=5400").
		says("It has lines of subscriptions a and b.", "attached to the subscription a", "5.40 EUR off line a")

	l.invoice(`"subscription_id": "a"`).ok()
	l.given("GET /reports/entries").shows("data.#.subscription_id=[null,a,null] data.#=4")
	l.given("POST /invoices/i1/void")
	l.counts("ten", 1, 0, "")
}

func TestASubscriptionsDiscountSeesItsLinesAsTheInvoice(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("large", `"minimum_subtotal": {"EUR": 5000}`)
	l.coupon("pro", `"applies_to": {"plans": ["pro"]}`)
	l.coupon("brazil", `"conditions": {"attributes": {"country": ["BR"]}}`)
	l.coupon("bundle", `"conditions": {"requires": {"products": ["crm"]}}`)
	all := discounts("large", "pro", "brazil", "bundle")
	l.subscribe(`"id": "a", "plan": "pro", "attributes": {"country": "BR"}`, all).ok()
	l.subscribe(`"id": "b", "plan": "lite", "attributes": {"country": "DE"}`, all).ok()
	l.share(items(of("a", 10000, `"product": "crm"`), of("b", 4000))).gives(3439, 0).
		shows("skipped.#.reason=[below_minimum,no_matching_lines,condition_not_met,condition_not_met] skipped.#.subscription_id=[b,b,b,b]")
	l.given("GET /invoices/i1/explanation").says("the subtotal of 40.00 EUR is below", "lite", "DE")

	// One subscription's credit does not lessen another's discount.
	l.share(items(of("a", 10000, `"product": "crm"`), of("b", -9000))).gives(3439, 0)
}

func TestTheCustomersDiscountSeesEachLinesPlanAndCycle(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("seat", amountOff(100, `"per_unit": true`), `"applies_to": {"plans": ["pro"]}`)
	l.subscribe(`"id": "a", "plan": "pro"`).ok()
	l.subscribe(`"id": "b", "plan": "lite"`).ok()
	l.attach(cus, "seat").ok()
	l.share(`"billing_period": `+march, `"billing_periods": {"a": `+between("2027-02-15", "2027-03-15")+"}",
		items(of("a", 6000, `"quantity": 3`), of("b", 4000))).gives(300, 0)
}

func TestOneCouponOnTwoSubscriptionsSharesItsLimits(t *testing.T) {
	for limits, want := range map[string]string{
		`{"budget": {"EUR": 1000}}`: "lines.#.discount=[700,300,0] skipped.#.reason=[budget_exhausted]",
		`{"redemptions": 2}`:        "lines.#.discount=[700,700,0] skipped.#.reason=[redemption_limit_reached]",
	} {
		l := start(t)
		l.coupon("sum", amountOff(700), `"limits": `+limits)
		for _, id := range []string{"a", "b", "c"} {
			l.subscribeTo(id, "sum")
		}
		l.share(items(of("c", 5000), of("a", 5000), of("b", 5000))).shows(want + " applied.#.subscription_id=[c,a]")
		l.given("GET /invoices?coupon=sum").shows("data.#.id=[i1]")
		l.verifies()
	}
}

func TestACouponIsADuplicateOnlyOnTheSameLines(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.subscribeTo("a", "ten")
	l.subscribeTo("b", "ten")
	l.share(twoSubscriptions, discounts("ten")).gives(600, 400).shows("skipped.#.reason=[duplicate_coupon]")
	l.attach(cus, "ten").ok()
	l.share(twoSubscriptions).gives(600, 400).shows("applied.#.amount=[1000] skipped.#.reason=[duplicate_coupon,duplicate_coupon]")
	l.verifies()
}

func TestFreeUnitsOfASharedInvoiceAreGivenOnce(t *testing.T) {
	l := newLedger(t)
	l.coupon("wide", `"discount": {"type": "usage", "quantity": 150}`)
	l.coupon("own", `"discount": {"type": "usage", "quantity": 80, "carry_over": true}`)
	l.attach(cus, "wide").ok()
	l.subscribeTo("b", "own")
	used := `"metered": true, "quantity": 100`
	l.share(items(of("a", 1000, used), of("b", 1000, used))).gives(1000, 1000)
	l.refund("n1", "i1", part("b", 500)).ok()
	l.share(items(of("a", 2000, `"metered": true, "quantity": 200`), of("b", 1000, used))).gives(1500, 550)
	l.verifies()
}

func TestCyclesAreTheSameAloneAndTogether(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("sum", amountOff(500), twice)
	l.subscribeTo("a", "sum")
	l.subscribeTo("b", "sum")
	l.invoice(`"subscription_id": "a", "billing_period": ` + march).takes(500)
	bill := func(period string) outcome {
		return l.share(`"billing_period": `+period, `"billing_periods": {"b": `+year+"}", twoSubscriptions)
	}
	bill(march).gives(0, 500)
	bill(april).gives(500, 0)
	bill(may).gives(0, 0)
	l.given("GET /invoices/i4/explanation").shows("not_in_force.#.reason=[used_up] not_in_force.#.subscription_id=[a]")
	l.given("POST /invoices/i3/void")
	bill(may).gives(500, 0)
}

func TestOneSubscriptionOfASharedInvoiceStartsANewCycle(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("sum", amountOff(1000))
	l.subscribeTo("a", "sum")
	l.subscribeTo("b", "sum")
	l.shareFor(year, of("a", 12000), of("b", 12000)).gives(1000, 1000)
	l.shareFor(april, of("a-unused", -11000, credits("i1", "a")), of("a", 1500), of("b", 1500)).gives(-917, 1000, 0).shows("reversed.#.subscription_id=[a]")
	l.given("GET /invoices/i2/explanation").shows("ended_periods.#.subscription_id=[a]").says("a new billing cycle for subscription a")
	l.given("POST /invoices/i2/void")
	l.shareFor(may, of("a", 1500, `"metered": true`), of("b", 1500)).gives(0, 0)
}

func TestEachSubscriptionHasItsOwnMostSpecificCoupon(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.given("PATCH /settings", oneCouponEach)
	l.coupon("ten")
	l.coupon("half", half)
	l.coupon("sum", amountOff(1000))
	l.attach(cus, "sum").ok()
	l.subscribeTo("a", "ten")
	l.share(items(of("a", 6000), of("b", 3000), item("none", 1000))).gives(600, 750, 250)
	l.given("GET /invoices/i1/explanation").shows("steps.0.superseded_on=[a]").says("superseded it on the lines of subscription a.")
	l.share(items(of("a", 6000))).gives(600).shows("skipped.#.reason=[superseded]")
	l.share(twoSubscriptions, discounts("half")).gives(3000, 2000).shows("skipped.#.reason=[superseded,superseded]")
	l.refund("n1", "i1").ok().shows("discount_total=1600")
}

func TestExclusiveCouponsGoBySubscription(t *testing.T) {
	for _, c := range []struct {
		name, customers, a, b string
		want                  []int
	}{
		{"one subscription's displaces nothing of another's", "", percentOff(20) + "," + exclusive, percentOff(5), []int{1200, 200}},
		{"the customer's keeps the other lines", percentOff(10), percentOff(20) + "," + exclusive, "", []int{1200, 400}},
		{"the customer's wins where it is better", percentOff(30), percentOff(20) + "," + exclusive, percentOff(50) + "," + exclusive, []int{1800, 2000}},
		{"a fixed sum moves to the other lines", amountOff(2000), percentOff(10) + "," + exclusive, "", []int{600, 2000}},
		{"lost lines count towards a minimum", `"minimum_subtotal": {"EUR": 9000}`, percentOff(20) + "," + exclusive, "", []int{1200, 400}},
		{"the customer's exclusive one competes on each", percentOff(30) + "," + exclusive, percentOff(10), percentOff(50), []int{1800, 2000}},
	} {
		t.Run(c.name, func(t *testing.T) {
			l := newLedger(t)
			l.subscribeTo("a")
			l.subscribeTo("b")
			for i, terms := range []string{c.customers, c.a, c.b} {
				if name := fmt.Sprint("c", i); terms != "" {
					l.coupon(name, terms)
					l.attach([]string{cus, "/subscriptions/a", "/subscriptions/b"}[i], name).ok()
				}
			}
			l.share(twoSubscriptions).gives(c.want...)
			l.given("GET /invoices/i1/explanation")
			l.verifies()
		})
	}
}

func TestCreditsOfASharedInvoiceGoBackToTheLinesOwnDiscounts(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("ten")
	l.coupon("half", half)
	l.attach(cus, "ten").ok()
	l.subscribeTo("a", "half")
	l.subscribeTo("b", "half")
	l.share(`"tax_inclusive": true`, items(of("a", 6000, taxed), of("b", 4000, taxed), of("c", 100, `"discountable": false`))).gives(3300, 2200, 0)
	l.refund("n1", "i1", part("b", 2000)).ok().shows("reversed.#.amount=[200,900] reversed.1.subscription_id=b lines.0.subscription_id=b")
	l.counts("half", 2, 2, "EUR:3600")
	l.given("GET /coupons/half/results").shows("totals.EUR.discount=3600 totals.EUR.invoices=1")
	l.given("GET /invoices/i1/explanation").says("Coupon “half” stood at 18.00 EUR there, of which 9.00 EUR is reversed")
	l.given("GET /reports/entries?kind=credited").shows("data.#.subscription_id=[null,b] data.#.tax_included=[-34,-150]")
	l.given("GET /events?subject=a&type=credit_note.issued").shows("data.#=0")
	l.given("GET /events?subject=b&type=credit_note.issued").shows("data.#=1")
	l.refund("n2", "i1").ok()
	l.given("GET /reports/statement").shows("totals.EUR.net=0 totals.EUR.tax_included=0")
	l.given("POST /credit-notes/n2/void")
	l.counts("half", 2, 2, "EUR:3600")
}

func TestASharedInvoiceIsInEachSubscriptionsListAndHistory(t *testing.T) {
	l := newLedger(t)
	l.subscribeTo("a")
	l.share(twoSubscriptions).ok()
	l.given("POST /invoices/i1/void")
	for _, id := range []string{"a", "b"} {
		l.given("GET /invoices?subscription_id=" + id).shows("data.#.id=[i1]")
		l.given("GET /invoices?from=2020-01-01&subscription_id=" + id).shows("data.#.id=[i1]")
		l.given("GET /events?type=invoice.voided&subject=" + id).shows("data.#=1")
	}
	l.given("GET /invoices?subscription_id=c").shows("data=[]")
}

func TestARepeatOfASharedInvoiceMaySpellOutItsDefaults(t *testing.T) {
	l := newLedger(t)
	l.subscribe(`"id": "b", "plan": "pro"`).ok()
	send := func(members ...string) outcome {
		return l.when("POST /invoices", `"id": "i"`, bill, `"subscription_id": "a", "billing_period": `+march, strings.Join(members, ","))
	}
	yearly := `"billing_periods": {"b": ` + year + "}"
	send(yearly, items(item("a", 1), of("b", 2))).ok()
	send(`"billing_periods": {"a": `+march+`, "b": `+year+"}", items(of("a", 1), of("b", 2, `"plan": "pro"`, during(year)))).ok().then()
	send(items(item("a", 1), of("b", 2, during(year)))).refused("invoice_conflict")
	send(yearly, items(item("a", 1, `"subscription_id": "b"`), of("b", 2))).refused("invoice_conflict")
}

func TestASharedInvoiceIsChecked(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.code("TEN", "ten").ok()
	l.subscribe(`"id": "a", "allow_promotion_codes": "none"`).ok()
	l.subscribe(`"id": "z", "customer_id": "other"`).ok()
	l.share(items(of("a", 1), of("z", 1))).refused("wrong_customer")
	l.share(twoSubscriptions, discounts("TEN")).refused("promotion_codes_not_allowed")
	l.invoice(twoSubscriptions, `"addon_id": "x"`).refused("invalid", "addon_id")
	l.share(twoSubscriptions, `"billing_periods": {"c": `+march+"}").refused("invalid", "billing_periods.c")
	l.share(twoSubscriptions, `"billing_periods": {"a": `+between("2027-03-01", "2027-03-01")+"}").refused("invalid", "billing_periods.a.end")
	l.share(items(item("a", 1, `"subscription_id": " "`))).refused("invalid", "lines[0].subscription_id")
	l.when("POST /promotion-codes/check", `"code": "TEN", "currency": "EUR"`, twoSubscriptions).refused("invalid", "lines")
	var lines []string
	for n := range 101 {
		lines = append(lines, item(fmt.Sprint(n), 1, fmt.Sprintf(`"subscription_id": "s%d"`, n)))
	}
	l.share(items(lines...)).refused("invalid", "lines")
	l.share(items(lines[:100]...)).ok()
}

func TestAPayersSharedInvoiceCarriesAndProratesASubsidiarysLines(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("sum", amountOff(500))
	l.subscribeTo("a", "sum")
	l.subscribe(`"id": "b", "customer_id": "child"`, discounts("sum")).ok()
	l.share(`"customer_id": "child", "billing_period": `+march, items(of("b", 4000), of("x", 100))).gives(500, 0)
	l.given("PATCH /subscriptions/b", `"payer_id": "cus"`)
	l.shareFor(march, of("a", 6000), of("b", 4000)).gives(500, 0)
	l.shareFor(april, of("b-unused", -2000, credits("i1", "b")), of("b", 4000)).gives(-250, 500)
	l.shareFor(april, of("b-unused", -100, credits("i1", "x"))).refused("wrong_customer")
}

func TestASharedInvoiceCanBeReplaced(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("sum", amountOff(500), once, `"limits": {"redemptions": 2}, "applies_to": {"plans": ["pro"]}`)
	l.coupon("ten")
	l.code("TEN", "ten").ok()
	for _, id := range []string{"a", "b"} {
		l.subscribe(fmt.Sprintf(`"id": %q, "plan": "pro"`, id), discounts("sum")).ok()
	}
	l.promotion("half", half, once)
	l.shareFor(march, of("a", 2500), of("b", 1500)).gives(1500, 1000)
	l.given("POST /coupons/half/deactivate")
	l.share(`"replaces": "i1", "billing_period": `+march, twoSubscriptions).gives(3250, 2250)
	l.given("PATCH /subscriptions/b", `"plan": "lite"`)
	l.given("POST /invoices/i2/add-code", `"id": "i3", "code": "TEN", "reason": "forgotten"`).gives(3525, 2425)
	l.counts("sum", 2, 2, "EUR:1000")
}

func TestTheEntriesFileNamesTheSubscriptionOnlyOnRequest(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.subscribeTo("a", "ten")
	l.subscribeTo("b", "ten")
	l.share(twoSubscriptions).gives(600, 400)
	l.invoice(`"subscription_id": "a"`).takes(100)
	rows := func(query string) []string {
		return strings.Split(strings.TrimSpace(strings.ReplaceAll(l.api.OK("GET /reports/entries?format=csv"+query, "").Body, "\r", "")), "\n")
	}
	plain, named := rows(""), rows("&with_subscription_id=true")
	if len(plain) != 4 || len(named) != 4 || strings.Contains(plain[0], "subscription_id") {
		t.Fatalf("got %q and %q", plain, named)
	}
	for i, last := range []string{"subscription_id", "a", "b", ""} {
		if named[i] != plain[i]+","+last {
			t.Errorf("got the row %q, want %q and then %q", named[i], plain[i], last)
		}
	}
}
