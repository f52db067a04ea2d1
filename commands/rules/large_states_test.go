package rules

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
)

// longID is as large as an id can be in JSON, where each control character takes six bytes.
func longID(n int) string { return fmt.Sprintf("%03d", n) + strings.Repeat("\x01", 252) }

var ten = []domain.DiscountRequest{{Claim: domain.CouponSelector{Coupon: "ten"}}}

// manyAddons makes a subscription whose add-ons each have the coupon "ten", all with long ids.
func (l *ledger) manyAddons(count int) (subscriptionID string) {
	l.t.Helper()
	_, err := l.service.CreateSubscription(l.t.Context(), testkit.Admin, domain.SubscriptionRequest{ID: longID(998), CustomerID: longID(999)})
	for i := 0; i < count && err == nil; i++ {
		_, err = l.service.CreateAddon(l.t.Context(), testkit.Admin, longID(998), domain.AddonRequest{ID: longID(i), Discounts: ten})
	}
	if err != nil {
		l.t.Fatal(err)
	}
	return longID(998)
}

func (l *ledger) expectEnded(count int, reason string) {
	l.t.Helper()
	all := l.api.All("/coupons/ten/discounts")
	for _, d := range all {
		if d.Get("status").Str != "expired" || d.Get("status_reason").Str != reason {
			l.t.Fatalf("discount %s is %s, as %s", d.Get("id"), d.Get("status"), d.Get("status_reason"))
		}
	}
	if len(all) != count {
		l.t.Fatalf("got %d discounts, want %d", len(all), count)
	}
}

func TestACancellationEndsMoreDiscountsThanOneCommandHolds(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	id := l.manyAddons(120)
	if _, err := l.service.AttachDiscount(t.Context(), testkit.Admin, domain.Subject{Kind: domain.KindSubscription, ID: id}, ten[0]); err != nil {
		t.Fatal(err)
	}
	answer, err := l.service.CancelSubscription(t.Context(), testkit.Admin, id, domain.CancelRequest{})
	if err != nil || answer.Value.Status != "canceled" || len(answer.Value.Discounts) > 0 {
		t.Fatalf("got the status %q with %d discounts, %v", answer.Value.Status, len(answer.Value.Discounts), err)
	}
	l.expectEnded(121, "subscription_canceled")
}

func TestManyDiscountsWithLongIDsExpireTogether(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", oneMonth)
	l.manyAddons(110)
	l.clock.Advance(40 * day)
	if err := l.service.RecordExpiries(t.Context()); err != nil {
		t.Fatal(err)
	}
	l.expectEnded(110, "window_closed")
}

func TestASweepThatRacesOthersReturnsOnlyWhenNothingIsDue(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", oneMonth)
	l.manyAddons(110)
	l.clock.Advance(40 * day)
	want := l.service.Position() + 110
	var sweeps sync.WaitGroup
	for range 4 {
		sweeps.Go(func() {
			if err := l.service.RecordExpiries(t.Context()); err != nil || l.service.Position() != want {
				t.Errorf("a sweep returned at event %d of %d: %v", l.service.Position(), want, err)
			}
		})
	}
	sweeps.Wait()
}

func TestAnInvoiceIsFinalizedOnlyIfItCanBeVoided(t *testing.T) {
	l := newLedger(t)
	subscription := domain.Subject{Kind: domain.KindSubscription, ID: l.manyAddons(0)}
	request := testkit.Request[domain.InvoiceRequest](t, "{"+bill+"}")
	request.CustomerID, request.SubscriptionID, request.Lines[0].Amount = longID(999), subscription.ID, 1_000_000
	attach := func(owner domain.Subject, first, last int) {
		for i := first; i <= last; i++ {
			l.api.OK("POST /coupons", object(tenPercent(fmt.Sprint("c", i)), once))
			if _, err := l.service.AttachDiscount(t.Context(), testkit.Admin, owner, domain.DiscountRequest{Claim: domain.CouponSelector{Coupon: fmt.Sprint("c", i)}}); err != nil {
				t.Fatal(err)
			}
		}
	}
	attach(subscription, 1, 20)
	request.ID, request.IssuedAt = longID(1), domain.At(l.clock.Now().Add(-day))
	_, err := l.service.FinalizeInvoice(t.Context(), testkit.Admin, request)
	if err == nil {
		_, err = l.service.CancelSubscription(t.Context(), testkit.Admin, subscription.ID, domain.CancelRequest{})
	}
	if err == nil {
		_, err = l.service.VoidInvoice(t.Context(), testkit.Admin, request.ID)
	}
	if err != nil {
		t.Fatal(err)
	}

	attach(domain.Subject{Kind: domain.KindCustomer, ID: request.CustomerID}, 21, 35)
	request.ID = longID(2)
	if _, err := l.service.FinalizeInvoice(t.Context(), testkit.Admin, request); domain.CodeOf(err) != domain.TooLarge || !strings.Contains(err.Error(), "voided") {
		t.Errorf("got %v", err)
	}
}
