package rules

import "testing"

func TestAdditivePercentagesAreOfTheOriginalAmount(t *testing.T) {
	l := newLedger(t)
	l.given("PATCH /settings", `"stacking": "additive"`)
	l.subscribed()
	l.coupon("half", half)
	l.attach(sub, "half").ok()
	l.charge(march, 10000).takes(1000, 5000)
	l.billFor(march, item("a", 5), item("b", 5)).takes(2, 6)
	l.invoice(`"discounts": [{`+half+`}]`).takes(100, 500, 400)
}

func TestTheStackingOrderSortsOneOffsToo(t *testing.T) {
	l := newLedger(t)
	l.subscribed(half)
	l.coupon("calls", `"discount": {"type": "usage", "quantity": "1"}`)
	l.attach(sub, "calls").ok()
	order := func(name string) outcome {
		l.given("PATCH /settings", `"stacking_order": "`+name+`"`)
		return l.invoice(items(item("a", 1000, `"metered": true, "quantity": 10`)), `"discounts": [{`+euros+`}, {`+percentOff(10)+`}]`)
	}
	order("attached").takes(500, 50, 300, 15)
	order("amounts_first").takes(100, 300, 300, 30)
	order("percents_first").takes(100, 450, 45, 300)
}

func TestAnExclusiveCouponWinsOnlyIfItTakesMoreOff(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.coupon("sole", euros, exclusive)
	l.attach(sub, "sole").ok()
	l.charge(march, 1000).shows("applied.#.[coupon_id,amount]=[[cpn_2,300]] skipped.#.reason=[superseded]")
	l.charge(april, 3000).shows("applied.#.[coupon_id,amount]=[[cpn_1,300]] skipped.#.reason=[superseded]")
	l.invoice(`"discounts": [{` + half + `}]`).shows("applied.#.amount=[300,350]")
	l.given("GET /invoices/i1/explanation").says("an exclusive coupon cannot go with another")
	l.when("PATCH /coupons/sole", `"exclusive": false`).refused("terms_frozen")

	l.given("PATCH /settings", mostSpecific)
	l.charge(may, 9000).shows("applied.#.amount=[300]")
}

func TestTwoReferralRewardsAreTwoFreeMonths(t *testing.T) {
	for _, stacking := range []string{"compound", "most_specific"} {
		t.Run(stacking, func(t *testing.T) {
			l := newLedger(t)
			l.given("PATCH /settings", `"stacking": "`+stacking+`"`)
			l.subscribed(allOff, oneCycle, repeatable)
			l.attach(sub, "ten").then("discount.applied …")
			l.charge(march, 1000).shows("total=0 applied.#.discount_id=[dsc_1] skipped.#.reason=[duplicate_coupon]")
			l.charge(lateMarch, 500).shows("total=0 applied.#.discount_id=[dsc_1]")
			l.charge(april, 1000).takes(1000).shows("applied.#.discount_id=[dsc_2]")
			l.charge(may, 1000).takes()
		})
	}
}

func TestOnlyADiscountThatRunsOutIsRepeatable(t *testing.T) {
	l := newLedger(t)
	l.when("POST /coupons", tenPercent("ten"), repeatable).refused("invalid", "repeatable")
	l.coupon("sum", balance, repeatable)
	l.when("PATCH /coupons/sum", `"repeatable": false`).refused("terms_frozen")
}
