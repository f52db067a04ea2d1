package rules

import "testing"

func TestACodeLeadsToItsCouponInAnyCase(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.code(" Summer ", "TEN", `"max_attachments": 3`).
		then("promotion_code.created id=promo_1 coupon_id=cpn_1 code=Summer max_attachments=3 active=true created_at=now")
	l.attach(cus, "\tSUMMER ").shows("coupon_id=cpn_1 code=Summer")
	l.invoice().shows("applied.#.code=[Summer]")
	l.given("GET /promotion-codes/summer").shows("id=promo_1 counts={attachments:1,redemptions:1,spent:{EUR:100},held:0}")
	l.given("GET /coupons/ten/discounts").shows("data.#.customer_id=[cus] data.#.code=[Summer]")
}

func TestATextIsUniqueAmongActiveCodes(t *testing.T) {
	l := newLedger(t)
	l.coupon("old")
	l.coupon("new", half)
	l.code("SALE", "old").ok()
	l.subscribe(discounts("SALE")).ok()
	l.code("sale", "new").refused("code_taken")

	l.when("POST /promotion-codes/sale/deactivate").then("promotion_code.deactivated code_id=promo_1 coupon_id=cpn_1 code=SALE")
	l.when("POST /promotion-codes/sale/deactivate").then()
	l.code("sale", "new").shows("id=promo_2")
	l.given("PATCH /promotion-codes/promo_1", `"max_attachments": 9`)
	l.attach(sub, "SALE").shows("coupon_id=cpn_2")
	l.invoice().takes(100, 450)

	l.when("POST /promotion-codes/promo_1/activate").refused("code_taken")
	l.given("POST /promotion-codes/promo_2/deactivate")
	l.when("POST /promotion-codes/promo_1/activate").then("promotion_code.activated code_id=promo_1 coupon_id=cpn_1 code=SALE active=true")
	l.attach(cus, "SALE").shows("coupon_id=cpn_1")
}

func TestACodeCannotPromiseMoreThanItsCoupon(t *testing.T) {
	l := newLedger(t)
	const dates = `"starts_at": "2027-01-10", "expires_at": "2027-01-20"`
	const looser = `"max_attachments": 3, "starts_at": "2027-01-09", "expires_at": "2027-01-21"`
	l.coupon("ten", dates, `"limits": {"attachments": 2}`)
	l.code("WIDE", "ten", looser).refused("invalid", "max_attachments", "starts_at", "expires_at")
	l.code("SAME", "ten", dates, `"max_attachments": 2`).ok()
	l.when("PATCH /promotion-codes/SAME", looser).refused("invalid", "max_attachments", "starts_at", "expires_at")

	l.given("PATCH /coupons/ten", `"limits": {"attachments": 1}`)
	l.when("PATCH /promotion-codes/SAME", `"starts_at": null, "customer_id": "cus"`).
		then("promotion_code.updated code_id=promo_1 coupon_id=cpn_1 code=SAME max_attachments=2 customer_id=cus expires_at=2027-01-21")
	l.attach("/customers/other", "ten").ok()
	l.attach(cus, "SAME").refused("attachment_limit_reached")
}

func TestTheCodePolicyGovernsTheSubscriptionNotTheCustomer(t *testing.T) {
	l := newLedger(t)
	l.coupon("one")
	l.coupon("two")
	l.code("ONE", "one").ok()
	l.code("TWO", "two").ok()
	refusedEverywhere := func() {
		t.Helper()
		l.attach(sub, "TWO").refused("promotion_codes_not_allowed")
		l.when("POST "+sub+"/addons", discounts("TWO")).refused("promotion_codes_not_allowed")
		l.invoice(discounts("TWO")).refused("promotion_codes_not_allowed")
	}
	l.subscribe(`"allow_promotion_codes": "single"`, discounts("ONE", "TWO")).refused("promotion_codes_not_allowed")
	l.subscribe(`"allow_promotion_codes": "none"`, discounts("two")).ok()
	refusedEverywhere()
	l.attach(cus, "ONE").ok()

	l.when("PATCH "+sub, `"allow_promotion_codes": "single"`).then("subscription.updated allow_promotion_codes=single" + onSub)
	l.invoice(discounts("ONE", "TWO")).refused("promotion_codes_not_allowed")
	l.given("POST "+sub+"/addons", discounts("ONE")).shows("discounts.#.id=[dsc_3]")
	refusedEverywhere()

	l.given("DELETE " + sub + "/discounts/dsc_3")
	l.attach(sub, "ONE").ok()
	l.when("PATCH "+sub, `"allow_promotion_codes": null`).shows("allow_promotion_codes=multiple")
	l.given("POST "+sub+"/addons", discounts("ONE", "TWO"))
}
