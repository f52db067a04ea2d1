package rules

import (
	"fmt"
	"testing"
)

func TestTermsChangeInDraftOnly(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", draft)
	l.when("PATCH /coupons/ten", euros, twice).
		then("coupon.updated coupon_id=cpn_1 name=ten reference=ten discount.type=amount discount.amounts.EUR=300 duration.type=cycles duration.count=2")
	l.when("PATCH /coupons/ten", `"duration": null`).refused("invalid", "duration.type")
	l.given("POST /coupons/ten/activate")
	l.given("POST /coupons/ten/deactivate")
	for _, terms := range []string{half, once, `"applies_to": {"plans": ["pro"]}`, `"minimum_subtotal": {"EUR": 1}`} {
		l.when("PATCH /coupons/ten", terms, `"name": "new"`).refused("terms_frozen")
	}
	l.when("PATCH /coupons/ten", euros, `"applies_to": {"plans": []}`, `"name": "new"`).then("coupon.updated name=new …")
}

func TestAnEditMergesAndNullClears(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", `"metadata": {"a": "1", "b": "2"}, "description": "x", "expires_at": "2027-06-30"`,
		`"limits": {"attachments": 5, "redemptions": 9, "budget": {"EUR": 100, "USD": 200}}`).shows("expires_at=2027-07-01")
	l.when("PATCH /coupons/ten", `"metadata": {"a": null, "c": "3"}, "expires_at": null, "limits": {"attachments": null, "budget": {"usd": null}}`).
		shows("metadata={b:2,c:3} description=x expires_at=null limits={redemptions:9,budget:{EUR:100}}")
	l.when("PATCH /coupons/ten", `"metadata": null, "limits": null`).shows("metadata={} limits={}")
	l.when("PATCH /coupons/ten", `"name": null`).refused("invalid", "name")
}

func TestLoweringALimitStopsUseAndUndoesNothing(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice().takes(100)
	l.invoice().takes(100)
	l.when("PATCH /coupons/ten", `"limits": {"attachments": 0, "redemptions": 1, "budget": {"EUR": 50}}`).then("coupon.updated …")
	l.counts("ten", 1, 2, "EUR:200")
	l.attach(cus, "ten").refused("attachment_limit_reached")
	l.invoice().skips("redemption_limit_reached")
	l.given("PATCH /coupons/ten", `"limits": {"redemptions": null}`)
	l.invoice().skips("budget_exhausted")
	l.given("PATCH /coupons/ten", `"limits": {"budget": {"EUR": 230}}`)
	l.invoice().takes(30)
}

func TestTheLedgersZoneDecidesDaysFromThenOn(t *testing.T) {
	l := newLedger(t)
	l.subscribed(oneMonth)
	l.when("PATCH /settings", `"time_zone": "Pacific/Kiritimati"`).then("settings.updated stacking=compound time_zone=Pacific/Kiritimati")
	l.given("GET /discounts/dsc_1").shows("ends_at=2027-02-15")
	// Fourteen hours ahead of UTC, it is 16 January already.
	l.attach(cus, "ten").shows("ends_at=2027-02-15T10:00:00Z")
	l.coupon("dated", `"starts_at": "2027-03-01", "expires_at": "2027-03-01"`).shows("starts_at=2027-02-28T10:00:00Z expires_at=2027-03-01T10:00:00Z")
	l.when("PATCH /settings", `"time_zone": null`).shows("time_zone=UTC")
}

func TestAnEditThatChangesNothingRecordsNothing(t *testing.T) {
	l := newLedger(t)
	l.subscribed(`"metadata": {"a": "1"}, "limits": {"attachments": 5}, "expires_at": "2027-06-30"`)
	l.code("TEN", "ten", `"max_attachments": 2`).ok()
	l.offering()
	for path, same := range map[string]string{
		"/coupons/ten":         `"name": "ten", "metadata": {"a": "1", "b": null}, "limits": {"budget": {}}, "expires_at": "2027-07-01T02:00:00+02:00"`,
		"/promotion-codes/TEN": `"max_attachments": 2, "customer_id": null`,
		sub:                    `"plan": null, "allow_promotion_codes": "multiple"`,
		"/offerings/premium":   `"name": "Premium", "prices": {"USD": 9999, "GBP": null}`,
		"/settings":            `"stacking": "compound", "time_zone": "UTC"`,
	} {
		l.when("PATCH " + path).then()
		l.when("PATCH "+path, same).then()
	}
}

func TestACouponWarnsOfCurrenciesThatItsBudgetLacks(t *testing.T) {
	l := newLedger(t)
	const inEuros = `"limits": {"budget": {"EUR": 5000}}`
	l.coupon("unlimited").shows("warnings=")
	l.coupon("euros", euros, inEuros).shows("warnings=")
	l.coupon("minimum", balance, `"minimum_subtotal": {"EUR": 1}`, inEuros).shows("warnings=")
	l.coupon("percent", inEuros).shows("warnings.#.code=[budget_lacks_currency] warnings.0.currencies=")
	l.coupon("both", balance, inEuros).shows("warnings.0.currencies=[USD]")
	before := l.position
	l.given("PATCH /coupons/both", `"limits": {"budget": {"USD": 0}}`).shows("warnings=")
	l.given(fmt.Sprint("GET /coupons/both?as_of=", before)).shows("warnings.0.currencies=[USD]")
}
