package rules

import (
	"fmt"
	"testing"
)

func TestACouponStartsAsADraft(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", draft).
		then("coupon.created coupon_id=cpn_1 name=ten reference=ten discount.type=percent discount.percent=10 duration.type=forever created_at=now").
		shows("id=cpn_1 status=draft status_reason=null counts={attachments:0,redemptions:0,spent:{},held:0}")
	l.coupon("live").then("coupon.created coupon_id=cpn_2 …", "coupon.activated coupon_id=cpn_2 status=active")
}

func TestEveryStepOfTheLifecycle(t *testing.T) {
	l := newLedger(t)
	const reason = `"reason": "over"`
	wayTo := map[string][]string{
		"draft": nil, "active": {"activate"}, "inactive": {"activate", "deactivate"},
		"deprecated": {"activate", "deprecate"}, "archived": {"archive"},
	}
	leadsTo := map[string]string{"activate": "active", "deactivate": "inactive", "deprecate": "deprecated", "archive": "archived"}
	allowed := map[string]bool{
		"draft-activate": true, "draft-archive": true, "active-deactivate": true, "active-deprecate": true,
		"inactive-activate": true, "inactive-deprecate": true, "inactive-archive": true, "deprecated-archive": true,
	}
	for from, way := range wayTo {
		for step, to := range leadsTo {
			name := from + "-" + step
			id := l.coupon(name, draft).answer.Get("id")
			for _, earlier := range way {
				l.given("POST /coupons/"+name+"/"+earlier, reason)
			}
			if moved := l.when("POST /coupons/"+name+"/"+step, reason); allowed[name] {
				moved.then(fmt.Sprintf("coupon.%sd coupon_id=%s status=%s reason=over", step, id, to)).shows("status_reason=over status=" + to)
			} else {
				moved.refused("invalid_transition")
			}
		}
	}
}

func TestNoStatusTouchesAttachedDiscounts(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.when("POST /coupons/ten/deprecate").refused("invalid", "reason")
	for _, step := range []string{"deactivate", "deprecate", "archive"} {
		l.when("POST /coupons/ten/"+step, `"reason": "over"`).then("coupon." + step + "d …")
		l.invoice().takes(100)
		l.attach(cus, "ten").refused("coupon_not_active")
	}
	l.given("GET /coupons").shows("data=[]")
	l.given("GET /coupons?status=ARCHIVED").shows("data.#.id=[cpn_1]")
}

func TestOnlyACouponThatWasNeverAttachedCanBeDeleted(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.given("DELETE " + sub + "/discounts/dsc_1")
	l.when("DELETE /coupons/ten").refused("coupon_in_use")

	l.coupon("unused")
	l.code("UNUSED", "unused").ok()
	l.when("DELETE /coupons/unused").then("coupon.deleted coupon_id=cpn_2 status=deleted")
	l.when("GET /coupons/cpn_2").refused("not_found")
	l.attach(sub, "UNUSED").refused("not_found")
	l.given("GET /promotion-codes").shows("data=[]")
	l.coupon("unused").shows("id=cpn_3")
	l.code("UNUSED", "unused").shows("coupon_id=cpn_3")
}

func TestAReferenceIsUniqueInAnyCase(t *testing.T) {
	l := newLedger(t)
	l.coupon("Été")
	l.when("POST /coupons", tenPercent("éTÉ")).refused("already_exists")
	generated := l.coupon("other", `"reference": null`).answer.Get("reference").Str
	l.given("GET /coupons/" + generated).shows("id=cpn_2")
	l.when("PATCH /coupons/cpn_2", `"reference": "été"`).refused("already_exists")
	l.given("PATCH /coupons/cpn_1", `"reference": "summer"`)
	l.when("PATCH /coupons/cpn_2", `"reference": "été"`).shows("reference=été")
	l.given("GET /coupons/SUMMER").shows("id=cpn_1")
}

func TestTermsThatMakeNoSenseAreRefusedByName(t *testing.T) {
	l := newLedger(t)
	for members, field := range map[string]string{
		`"discount": {"type": "percent"}`:                                      "discount.percent",
		`"discount": {"type": "percent", "percent": 5, "carry_over": true}`:    "discount.carry_over",
		`"discount": {"type": "amount", "amounts": {"EUR": 0}}`:                "discount.amounts.EUR",
		`"discount": {"type": "usage", "quantity": 0}`:                         "discount.quantity",
		balance + "," + once:                                                   "discount.carry_over",
		`"duration": {"type": "cycles", "count": 0}`:                           "duration.count",
		`"duration": {"type": "period", "count": 3}`:                           "duration.unit",
		`"duration": {"type": "forever", "count": 3}`:                          "duration.count",
		`"limits": {"redemptions": -1}`:                                        "limits.redemptions",
		`"starts_at": "2027-03-02", "expires_at": "2027-03-01"`:                "expires_at",
		`"starts_at": "2027-03-02", "expires_at": "2027-03-02T00:00:00+00:00"`: "expires_at",
		`"name": " "`: "name",
	} {
		l.when("POST /coupons", tenPercent("ten"), members).refused("invalid", field)
	}
}
