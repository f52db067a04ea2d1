package rules

import "testing"

func TestCancellingEndsTheSubscriptionsDiscountsAndItsAddons(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.coupon("half", half)
	l.given("POST "+sub+"/addons", `"id": "extra"`, discounts("ten"))
	l.attach(cus, "half").ok()
	const onAddon = " discount_id=dsc_2 coupon_id=cpn_1 addon_id=extra" + onSub
	l.when("POST "+sub+"/cancel").then(
		"subscription.canceled canceled_at=now"+onSub,
		"discount.shortened ends_at=now reason=subscription_canceled"+firstOnSub, "discount.expired reason=subscription_canceled"+firstOnSub,
		"discount.shortened ends_at=now reason=subscription_canceled"+onAddon, "discount.expired reason=subscription_canceled"+onAddon,
	).shows("status=canceled discounts=[] inherited_discounts.#.id=[dsc_3]")
	l.when("POST " + sub + "/cancel").then()

	l.invoice().takes(500)
	l.invoice(dated("2027-01-15T09:59:59Z")).takes(500, 50)
	l.when("POST " + sub + "/addons").refused("subscription_canceled")
	l.when("PATCH "+sub, `"plan": "pro"`).refused("subscription_canceled")
	l.subscribe(`"id": "again"`).shows("discounts=[]")
	l.invoice(`"subscription_id": "again"`).takes(500)
}

func TestACancellationCanBeBroughtForwardButNotPutOff(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.coupon("half", half)
	l.when("POST "+sub+"/cancel", `"at": "2027-03-01"`).
		then("subscription.canceled canceled_at=2027-03-01"+onSub, "discount.shortened ends_at=2027-03-01 reason=subscription_canceled"+firstOnSub).
		shows("status=active")
	l.when("POST "+sub+"/cancel", `"at": "2027-03-01T01:00:00+01:00"`).then()
	l.when("POST "+sub+"/cancel", `"at": "2027-03-02"`).refused("subscription_canceled")
	l.attach(sub, "half").shows("ends_at=2027-03-01")
	l.when("POST "+sub+"/cancel", `"at": "2027-02-01"`).then("subscription.canceled …", "discount.shortened …", "discount.shortened …")
	l.after(20*day).then("discount.expired reason=subscription_canceled"+firstOnSub, "discount.expired discount_id=dsc_2 …")
}

func TestAWindowThatClosesFirstIsLeftAlone(t *testing.T) {
	l := newLedger(t)
	l.subscribed(oneMonth)
	l.when("POST "+sub+"/cancel", `"at": "2027-03-01"`).then("subscription.canceled …")
	l.after(60 * day).then("discount.expired reason=window_closed" + firstOnSub)
}

func TestAOneOffCouponGoesByTheInvoicesDate(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.subscribe().ok()
	l.given("POST "+sub+"/cancel", `"at": "2027-01-10"`)
	l.invoice(discounts("ten"), dated("2027-01-10")).refused("subscription_canceled")
	l.invoice(discounts("ten"), dated("2027-01-09")).takes(100)
	l.invoice(`"discounts": [{` + euros + `}]`).takes(300)
}
