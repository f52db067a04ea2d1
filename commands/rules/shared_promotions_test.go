package rules

import "testing"

func TestAPromotionIsTriedForEachSubscriptionOfASharedInvoice(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.promotion("sum", amountOff(500), once, `"conditions": {"attributes": {"country": ["BR"]}}`)
	l.subscribe(`"id": "a", "attributes": {"country": "BR"}`).ok()
	l.subscribe(`"id": "b", "attributes": {"country": "DE"}`).ok()
	l.subscribe(`"id": "c", "attributes": {"country": "br"}`).ok()
	lines := items(of("a", 1000), of("b", 1000), of("c", 1000))
	l.given("POST /quotes", `"currency": "EUR"`, lines).gives(500, 0, 500).shows("applied.#.discount_id=[null,null]")
	l.share(lines).gives(500, 0, 500)
	l.passedOver("condition_not_met").shows("passed_over.0.subscription_id=b").says("Subscription b: The automatic promotion “sum” was not attached")
	l.counts("sum", 2, 2, "EUR:1000")
	l.share(lines, `"attributes": {"country": "BR"}`).gives(0, 500, 0)
	l.given("POST /invoices/i1/void")
	l.counts("sum", 1, 1, "EUR:500")
}

func TestAPromotionsCapsHoldWithinASharedInvoice(t *testing.T) {
	for limits, reason := range map[string]string{
		`{"attachments": 1}`: "attachment_limit_reached", `{"attachments_per_customer": 1}`: "customer_limit_reached",
		`{"redemptions": 1}`: "redemption_limit_reached", `{"budget": {"EUR": 400}}`: "budget_exhausted",
	} {
		l := start(t)
		l.promotion("ten", `"limits": `+limits)
		for _, id := range []string{"a", "b", "c"} {
			l.subscribeTo(id)
		}
		l.share(items(of("a", 0), of("b", 4000), of("c", 4000))).gives(0, 400, 0)
		l.passedOver("nothing_to_discount," + reason)
		l.verifies()
	}
}

func TestAPromotionGoesToTheCustomerForLinesWithoutARegisteredSubscription(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.promotion("sum", amountOff(500), once)
	l.subscribeTo("a")
	l.share(items(of("a", 1000), of("b", 1000), item("none", 4000))).gives(500, 100, 400).shows("applied.#.subscription_id=[a,null]")
	l.given("GET /invoices/i1/explanation").says("attached to the customer by this invoice")
}

func TestAPromotionGivesWayOnlyOnTheLinesOfAnotherCoupon(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.given("PATCH /settings", oneCouponEach)
	l.coupon("ten")
	l.promotion("half", half)
	l.promotion("all", allOff)
	l.subscribeTo("a", "ten")
	l.subscribeTo("b")
	l.share(twoSubscriptions).gives(600, 2000)
	l.passedOver("superseded,superseded,superseded")
}

func TestABacktestTriesAPromotionForEachSubscriptionOfASharedInvoice(t *testing.T) {
	l := newLedger(t)
	l.coupon("half", half)
	l.subscribeTo("a", "half")
	l.subscribeTo("b")
	l.share(twoSubscriptions, dated("2027-03-01")).gives(3000, 0)
	l.coupon("each", draft, automatic, amountOff(500))
	l.coupon("whole", draft)
	l.coupon("rival", draft, percentOff(20), exclusive)
	for coupon, amount := range map[string]string{"each": "1000", "whole": "700", "rival": "800"} {
		l.given("POST /coupons/"+coupon+"/backtest", `"from": "2027-01-01", "to": "2028-01-01"`).shows("totals.EUR.invoices=1 totals.EUR.amount=" + amount)
	}
}

func TestAHoldOnASharedInvoiceKeepsItsPromiseForItsOwnSubscription(t *testing.T) {
	l := newLedgerToVerify(t)
	l.onSale(euros, limits(`"attachments": 1`))
	l.promotion("held", half, once)
	l.subscribeTo("a")
	l.subscribeTo("b")
	hold := l.hold("cus", `"subscription_id": "b"`, cart(4000)).shows("quote.applied.#.amount=[300,1850]").answer.Get("id").Str
	l.given("POST /coupons/held/deactivate")
	l.promotion("newer")
	l.share(twoSubscriptions, discounts("SALE")).refused("attachment_limit_reached")

	// The held sum is taken once, from all the lines. Only b was promised the first promotion, and only a can get the newer one.
	l.share(twoSubscriptions, withHold(hold)).takes(600, 300, 1936).shows("applied.#.subscription_id=[a,null,b]")
	l.held(0)
	l.counts("held", 1, 1, "EUR:1936")
}
