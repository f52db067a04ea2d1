package rules

import "testing"

func TestAnAddonsDiscountStandsInForTheSubscriptionsOnce(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.coupon("half", half, twice)
	l.coupon("euros", euros)
	l.attach(cus, "euros").ok()
	l.when("POST "+sub+"/addons", `"id": "extra"`, discounts("half")).then(
		"addon.created id=extra created_at=now"+onSub,
		"discount.applied id=dsc_3 coupon_id=cpn_2 addon_id=extra status=active attached_at=now starts_at=now cycles_left=1"+onSub,
	).shows("discounts.#.id=[dsc_3] inherited_discounts.#.id=[dsc_2]")
	l.given("GET " + sub).shows("discounts.#.id=[dsc_1]")

	l.invoice().takes(300, 70)
	l.invoice(`"addon_id": "extra"`).takes(300, 350)
	l.invoice(`"addon_id": "extra"`).takes(300)
	l.given("GET " + sub + "/addons/extra").shows("discounts=[]")
}

func TestAnAddonBelongsToOneSubscription(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.subscribe(`"id": "second"`).ok()
	l.when("POST "+sub+"/addons", `"id": "extra"`, discounts("ten", "unknown")).refused("not_found")
	l.given("POST "+sub+"/addons", `"id": "extra"`, discounts("ten"))
	l.when("POST "+sub+"/addons", `"id": "extra"`).refused("already_exists")
	l.invoice(`"addon_id": "extra", "subscription_id": "second"`).refused("not_found")
	l.invoice(`"addon_id": "extra", "subscription_id": null`).refused("not_found")
	l.given("POST /subscriptions/second/addons", `"id": "extra"`)
	l.invoice(`"addon_id": "extra", "subscription_id": "second"`).takes()
}
