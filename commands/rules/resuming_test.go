package rules

import (
	"fmt"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
)

const (
	cancel = "POST " + sub + "/cancel"
	resume = "POST " + sub + "/resume"
)

func TestResumingGivesDiscountsTheirOwnEndsBack(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.coupon("half", half, oneMonth)
	l.when(resume).then()
	l.given(cancel, `"at": "2027-02-10"`)
	l.attach(sub, "half").shows("ends_at=2027-02-10")
	l.given(cancel, `"at": "2027-02-01"`)
	canceled := l.position
	l.when(resume).then("subscription.resumed"+onSub, "discount.extended"+firstOnSub, "discount.extended discount_id=dsc_2 ends_at=2027-02-15 reason=window_closed …").
		shows("canceled_at=null")
	l.when(resume).then()
	l.given(fmt.Sprint("GET /discounts/dsc_1?as_of=", canceled)).shows("ends_at=2027-02-01")
	l.invoice(dated("2027-02-14")).takes(100, 450)
	l.after(60 * day).then("discount.expired discount_id=dsc_2 reason=window_closed …")
	l.invoice().takes(100)
	l.verifies()
}

func TestACancellationThatHasTakenEffectCannotBeWithdrawn(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.given(cancel, `"at": "2027-01-16T10:00:00Z"`)
	l.after(day)
	l.when(resume).refused("subscription_canceled")
	l.when("POST /subscriptions/unknown/resume").refused("not_found")
}

func TestADiscountThatWasUsedUpDuringACancellationIsResumedToo(t *testing.T) {
	for name, terms := range map[string]string{"once": once, "cycles": oneCycle, "balance": amountOff(100, `"carry_over": true`)} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.subscribed(terms)
			l.given(cancel, `"at": "2027-02-01"`)
			l.charge(march, 1000).takes(100)
			l.given(resume)
			l.after(60 * day).then()
			l.given("POST /invoices/i1/void")
			l.given("GET /discounts/dsc_1").shows("status=active ends_at=null")
			l.charge(march, 1000).takes(100)
			l.verifies()
		})
	}
}

func TestResumingReachesMoreDiscountsThanOneCommandHolds(t *testing.T) {
	l := newLedger(t)
	addons := 600
	if testing.Short() {
		addons = 70
	}
	l.coupon("ten")
	id, ctx := l.manyAddons(addons), t.Context()
	_, err := l.service.CancelSubscription(ctx, testkit.Admin, id, domain.CancelRequest{At: domain.At(l.clock.Now().Add(day))})
	if err == nil {
		_, err = l.service.ResumeSubscription(ctx, testkit.Admin, id)
	}
	if l.clock.Advance(2 * day); err == nil {
		err = l.service.RecordExpiries(ctx)
	}
	if err != nil {
		t.Fatal(err)
	}
	all := l.api.All("/coupons/ten/discounts")
	for _, d := range all {
		if d.Get("[status,ends_at]").Raw != `["active",null]` {
			t.Fatalf("discount %s is %s", d.Get("id"), d.Get("[status,ends_at]").Raw)
		}
	}
	if len(all) != addons {
		t.Errorf("got %d discounts, want %d", len(all), addons)
	}
	l.verifies()
}
