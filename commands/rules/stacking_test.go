package rules

import "testing"

const mostSpecific = `"stacking": "most_specific"`

func TestCompoundTakesTheCustomersThenTheSubscriptionsThenOneOffs(t *testing.T) {
	l := newLedger(t)
	for _, reference := range []string{"a", "b", "c", "d", "e"} {
		l.coupon(reference, half)
	}
	l.subscribe(discounts("b", "a")).ok()
	l.attach(cus, "d").ok()
	l.attach(cus, "c").ok()
	l.invoice(discounts("e")).takes(500, 250, 125, 63, 31).shows("applied.#.coupon_id=[cpn_4,cpn_3,cpn_2,cpn_1,cpn_5] total=31")
}

func TestACouponAppliesOncePerInvoice(t *testing.T) {
	l := newLedger(t)
	l.subscribed(once)
	l.attach(cus, "ten").ok()
	l.invoice().shows("applied.#.discount_id=[dsc_2] skipped.#.discount_id=[dsc_1] skipped.#.reason=[duplicate_coupon]")
	l.invoice().takes(100).shows("applied.#.discount_id=[dsc_1]")
}

func TestTheMostSpecificAndThenTheNewestWins(t *testing.T) {
	l := newLedger(t)
	for _, reference := range []string{"older", "newer", "wide", "narrow"} {
		l.coupon(reference, once)
	}
	l.subscribe(discounts("older", "newer")).ok()
	l.attach(cus, "wide").ok()
	l.when("PATCH /settings", mostSpecific).then("settings.updated stacking=most_specific time_zone=UTC")
	l.invoice(discounts("narrow")).shows("applied.#.coupon_id=[cpn_4] skipped.#.reason=[superseded,superseded,superseded]")
	for _, winner := range []string{"cpn_2", "cpn_1", "cpn_3"} {
		l.invoice().shows("applied.#.coupon_id=[" + winner + "]")
	}
}

func TestAttachingReplacesTheTargetsDiscountsForGood(t *testing.T) {
	l := newLedger(t)
	l.given("PATCH /settings", mostSpecific)
	l.subscribed()
	l.coupon("half", half, once)
	l.attach("/customers/other", "half").then("discount.applied …")
	l.when("POST "+sub+"/addons", discounts("half")).then("addon.created …", "discount.applied …")
	l.attach(sub, "half").then("discount.removed reason=replaced"+firstOnSub, "discount.released"+firstOnSub, "discount.applied id=dsc_4 …")
	l.invoice().takes(500)
	l.invoice().takes()
}

func TestAFutureReplacementEndsTheOldDiscountWhenItStarts(t *testing.T) {
	l := newLedger(t)
	l.given("PATCH /settings", mostSpecific)
	l.subscribed()
	l.coupon("half", half)
	l.attach(sub, "half", `"starts_at": "2027-02-01"`).then("discount.shortened ends_at=2027-02-01 reason=replaced"+firstOnSub, "discount.applied …")
	l.invoice().takes(100)
	l.after(20 * day).then("discount.expired reason=replaced" + firstOnSub)
	l.invoice(dated("2027-01-31T23:59:59Z")).takes(100)
	l.invoice(dated("2027-02-01")).takes(500)
}

func TestAReplacementFromAnEarlierDateLeavesNoGap(t *testing.T) {
	l := newLedger(t)
	l.given("PATCH /settings", mostSpecific)
	l.subscribed()
	l.coupon("half", half)
	l.attach(sub, "half", `"starts_at": "2027-01-10"`).
		then("discount.shortened ends_at=2027-01-10 reason=replaced"+firstOnSub, "discount.expired reason=replaced"+firstOnSub, "discount.applied …")
	l.invoice(dated("2027-01-09")).takes(100)
	l.invoice(dated("2027-01-10")).takes(500)

	// Nothing is left of a discount that started later than its replacement.
	l.coupon("all", allOff)
	l.attach(sub, "all", `"starts_at": "2027-01-10"`).then("discount.removed discount_id=dsc_2 reason=replaced …", "discount.applied …")
}

func TestADiscountThatIsAlreadyOverReplacesNothing(t *testing.T) {
	l := newLedger(t)
	l.given("PATCH /settings", mostSpecific)
	l.subscribed()
	l.coupon("half", half, oneMonth)
	l.attach(sub, "half", `"starts_at": "2026-03-01"`).then("discount.applied …", "discount.expired discount_id=dsc_2 …")
	l.invoice().takes(100)
	l.invoice(dated("2026-03-15")).shows("discount_total=500")
	l.invoice(dated("2026-04-01")).takes(100)
}
