package rules

import (
	"fmt"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

func TestACouponsExpiryIsRecordedOnceAndSparesItsDiscounts(t *testing.T) {
	l := newLedger(t)
	l.subscribed(`"expires_at": "2027-01-15"`)
	l.after(14*time.Hour - time.Second).then()
	l.after(time.Hour).then("coupon.expired coupon_id=cpn_1 expired_at=2027-01-16")
	l.after(day).then()
	l.when("PATCH /coupons/ten", `"name": "renamed"`).then("coupon.updated …")
	l.invoice().takes(100)

	l.given("PATCH /coupons/ten", `"expires_at": "2027-01-31"`)
	l.attach(cus, "ten").ok()
	l.after(30 * day).then("coupon.expired coupon_id=cpn_1 expired_at=2027-02-01")
}

func TestWhatIsGoneDoesNotExpire(t *testing.T) {
	l := newLedger(t)
	l.subscribed(oneMonth, `"expires_at": "2027-01-31"`)
	l.coupon("deleted", `"expires_at": "2027-01-31"`)
	l.given("PATCH /coupons/ten", `"expires_at": null`)
	l.given("DELETE /coupons/deleted")
	l.given("DELETE " + sub + "/discounts/dsc_1")
	l.after(60 * day).then()
}

func TestPricingGoesByDatesNotByRecordedExpiry(t *testing.T) {
	l := newLedger(t)
	l.subscribed(oneMonth)
	l.after(31 * day).then("discount.expired reason=window_closed" + firstOnSub)
	l.given("GET " + sub).shows("discounts=[]")
	l.invoice().takes()
	l.invoice(dated("2027-02-14")).takes(100).then("invoice.finalized …", "coupon.redeemed …")
	l.given("GET /discounts/dsc_1").shows("status=expired status_reason=window_closed redemption_count=1")
}

func TestInstancesRecordEachExpiryOnceByThemselves(t *testing.T) {
	l := newLedger(t)
	const due = 105 // more than one sweep takes
	for i := range due {
		l.api.OK("POST /coupons", object(tenPercent(fmt.Sprint("c", i)), `"expires_at": "2027-01-15"`))
	}
	other := testkit.Start(t, commands.Config{Store: l.config.Store, Now: l.clock.Now})
	l.clock.Advance(day)
	expiries := func() int { return len(l.api.All("/events?type=coupon.expired")) }
	testkit.Eventually(t, "the expiries", func() bool { return expiries() >= due })
	if err := other.RecordExpiries(t.Context()); err != nil {
		t.Fatal(err)
	}
	if head, err := l.config.Store.Head(t.Context()); err != nil || head != 3*due {
		t.Errorf("the log holds %d events (%v), want a creation, an activation and an expiry for each of %d", head, err, due)
	}
	l.given("GET /events?type=coupon.expired&limit=1").shows("data.#.actor=[system]")
}
