package rules

import (
	"fmt"
	"testing"
)

func TestAttachingRecordsTheDiscount(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", twice)
	l.code("TEN", "ten").ok()
	l.attach(cus, "ten").then("discount.applied id=dsc_1 coupon_id=cpn_1 customer_id=cus status=active attached_at=now starts_at=now cycles_left=2")
	l.subscribe(discounts("TEN"), `"plan": "pro", "currency": "eur"`).then(
		"subscription.created id=sub customer_id=cus plan=pro currency=EUR allow_promotion_codes=multiple checkout_required=true created_at=now",
		"discount.applied id=dsc_2 coupon_id=cpn_1 code_id=promo_1 code=TEN status=active attached_at=now starts_at=now cycles_left=2"+onSub,
	).shows("status=active discounts.#.id=[dsc_2] inherited_discounts.#.id=[dsc_1]")
	l.subscribe().refused("already_exists")
	l.attach("/subscriptions/unknown", "ten").refused("not_found")
	l.attach(sub, "ten", claim("TEN")).refused("invalid", "coupon")
}

// Every obstacle is there from the start, and each step clears the one that was just named.
func TestTheFirstRefusalThatFitsIsTheAnswer(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", euros, draft, `"new_customers_only": true, "starts_at": "2027-02-01"`,
		`"limits": {"attachments_per_customer": 0, "attachments": 0, "redemptions": 0, "budget": {"EUR": 0}}`)
	l.code("TEN", "ten", `"customer_id": "other", "expires_at": "2027-01-01", "max_attachments": 0`).ok()
	l.given("POST /promotion-codes/TEN/deactivate")
	l.subscribe(`"id": "ended"`).ok()
	l.given("POST /subscriptions/ended/cancel")
	var twenty []string
	for i := range 20 {
		twenty = append(twenty, fmt.Sprint("filler", i))
		l.coupon(twenty[i])
	}
	l.subscribe(`"currency": "USD", "allow_promotion_codes": "none"`, discounts(twenty...)).ok()
	l.invoice(`"subscription_id": null`).ok()

	l.attach("/subscriptions/ended", "NONE").refused("not_found")
	l.attach("/subscriptions/ended", "TEN").refused("subscription_canceled")
	for _, step := range [][3]string{
		{"code_inactive", "POST /promotion-codes/TEN/activate"},
		{"coupon_not_active", "POST /coupons/ten/activate"},
		{"not_started", "PATCH /coupons/ten", `"starts_at": null`},
		{"expired", "PATCH /promotion-codes/TEN", `"expires_at": null`},
		{"wrong_customer", "PATCH /promotion-codes/TEN", `"customer_id": "cus"`},
		{"promotion_codes_not_allowed", "PATCH " + sub, `"allow_promotion_codes": "single"`},
		{"not_new_customer", "POST /invoices/i1/void"},
		{"currency_mismatch", "PATCH " + sub, `"currency": "EUR"`},
		{"customer_limit_reached", "PATCH /coupons/ten", `"limits": {"attachments_per_customer": 1}`},
		{"attachment_limit_reached", "PATCH /coupons/ten", `"limits": {"attachments": 1}`},
		{"attachment_limit_reached", "PATCH /promotion-codes/TEN", `"max_attachments": 1`},
		{"redemption_limit_reached", "PATCH /coupons/ten", `"limits": {"redemptions": 1}`},
		{"budget_exhausted", "PATCH /coupons/ten", `"limits": {"budget": {"EUR": 1}}`},
		{"too_many_discounts", "DELETE " + sub + "/discounts/dsc_1"},
	} {
		l.attach(sub, "TEN").refused(step[0])
		l.given(step[1], step[2])
	}
	l.attach(sub, "TEN").then("discount.applied …")

	// The one rung that could not be there from the start lies between these two.
	l.invoice(`"subscription_id": null`).ok()
	l.attach(sub, "TEN").refused("promotion_codes_not_allowed")
	l.attach(sub, "ten").refused("already_attached")
}

func TestSeveralDiscountsAttachAllOrNone(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.coupon("draft", draft)
	l.coupon("full", `"limits": {"attachments": 0}`)
	l.subscribe(discounts("ten", "full", "draft")).refused("coupon_not_active")
	l.subscribe(discounts("draft", "full", "unknown")).refused("not_found")
	l.subscribe(discounts("ten", "cpn_1")).refused("already_attached")
	l.when("GET " + sub).refused("not_found")
}

func TestOneRequestCannotPassACapWithClosedWindows(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", oneMonth, `"limits": {"attachments": 1}`)
	const backdated = `{"coupon": "ten", "starts_at": "2020-01-01"}`
	l.subscribe(`"discounts": [` + backdated + "," + backdated + "]").refused("already_attached")
}

func TestValidityIncludesItsStartAndExcludesItsEnd(t *testing.T) {
	l := newLedger(t)
	const tomorrow = `"starts_at": "2027-01-16T10:00:00Z", "expires_at": "2027-01-17T10:00:00Z"`
	l.coupon("dated", tomorrow)
	l.coupon("ten")
	l.code("DATED", "ten", tomorrow).ok()
	l.subscribe(discounts("dated")).refused("not_started")
	l.subscribe(discounts("DATED")).refused("not_started")
	l.after(day)
	l.subscribe(discounts("dated", "DATED")).ok()
	l.after(day)
	l.attach(cus, "dated").refused("expired")
	l.attach(cus, "DATED").refused("expired")
	l.invoice().takes(100, 90)
}

func TestABudgetLimitsOnlyTheCurrenciesThatItNames(t *testing.T) {
	l := newLedger(t)
	l.subscribed(`"limits": {"budget": {"EUR": 150, "USD": 100}}`)
	l.invoice().takes(100)
	l.invoice().takes(50)
	l.invoice().skips("budget_exhausted")
	l.subscribe(`"id": "eur", "currency": "EUR"`, discounts("ten")).refused("budget_exhausted")
	l.attach("/customers/early", "ten").ok()

	l.invoice(`"currency": "USD"`).takes(100)
	l.attach("/customers/late", "ten").refused("budget_exhausted")
	l.subscribe(`"id": "gbp", "currency": "GBP"`, discounts("ten")).ok()
	l.invoice(`"currency": "GBP"`).takes(100)
	l.counts("ten", 3, 4, "EUR:150,GBP:100,USD:100")
}
