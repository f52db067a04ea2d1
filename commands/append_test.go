package commands_test

import (
	"context"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// Creating a coupon has no id to make it idempotent, so deciding it twice would show.
func createsOnce(t *testing.T, n node) {
	t.Helper()
	_, err := n.CreateCoupon(t.Context(), testkit.Admin, testkit.Request[domain.CouponRequest](t,
		`{"name": "Once", "discount": {"type": "percent", "percent": 5}, "duration": {"type": "once"}}`))
	wantCode(t, err, "")
	if head, _ := n.store.Store.Head(t.Context()); head != 1 || n.Position() != 1 {
		t.Errorf("the log ends at %d and the views at %d, want one event", head, n.Position())
	}
}

func TestALostReplyIsSettledNotDecidedAgain(t *testing.T) {
	n := startNode(t, testkit.NewStore(t))
	n.store.intercept(func(ctx context.Context, records []journal.Record) error {
		n.store.heal()
		_ = n.store.Append(ctx, records)
		return errInjected
	})
	createsOnce(t, n)
}

func TestALostAppendIsSentAgain(t *testing.T) {
	n := startNode(t, testkit.NewStore(t))
	n.store.intercept(func(context.Context, []journal.Record) error {
		n.store.heal()
		return errInjected
	})
	createsOnce(t, n)
}

func TestAnUnsettledAppendThatLandsLateCountsOnce(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	var late []journal.Record
	n.store.intercept(func(_ context.Context, records []journal.Record) error {
		late = records
		return errInjected
	})
	wantCode(t, n.finalize("inv"), domain.Unavailable)

	// It lands after the retry has been decided, just before that one's own append.
	n.store.intercept(func(ctx context.Context, records []journal.Record) error {
		n.store.heal()
		if err := n.store.Append(ctx, late); err != nil {
			t.Errorf("the late append: %v", err)
		}
		return n.store.Append(ctx, records)
	})
	answer, err := n.FinalizeInvoice(t.Context(), testkit.Admin, billOf("inv", 1))
	if err != nil || answer.Recorded || answer.Value.DiscountTotal != 100 {
		t.Errorf("the retry got %+v, %v; want the first answer, as a repeat", answer.Outcome, err)
	}
	n.wantRedemptions(1)
}

func TestAnOutageIsRefusedAndOutlived(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	wantCode(t, n.finalize("before"), "")
	n.store.down.Store(true)
	wantCode(t, n.finalize("during"), domain.Unavailable)
	wantCode(t, n.finalize("before"), domain.Unavailable) // a repeat cannot confirm the head
	testkit.Eventually(t, "readiness to be withdrawn", func() bool { return n.Ready() != nil })

	n.store.heal()
	testkit.Eventually(t, "readiness to return", func() bool { return n.Ready() == nil })
	wantCode(t, n.finalize("during"), "")
	n.wantRedemptions(2)
}

func TestAStaleInstanceDecidesAgainAfterAConflict(t *testing.T) {
	store := testkit.NewStore(t)
	a := discounting(t, store, `{"redemptions": 1}`)
	b := startNode(t, store)
	wantCode(t, a.finalize("first"), "")
	answer, err := b.FinalizeInvoice(t.Context(), testkit.Admin, billOf("second", 1))
	if err != nil || answer.Value.DiscountTotal != 0 {
		t.Errorf("got %d off (%v), past the cap that the other instance filled", answer.Value.DiscountTotal, err)
	}
	a.wantRedemptions(1)
}

func TestNoRefusalOrRepeatComesFromStaleViews(t *testing.T) {
	store := testkit.NewStore(t)
	b := startNode(t, store)
	a := discounting(t, store, `{}`)
	_, err := b.attachTen(t.Context(), testkit.Admin, "d") // b has not heard of the coupon
	wantCode(t, err, "")

	wantCode(t, b.finalize("inv"), "")
	_, err = a.VoidInvoice(t.Context(), testkit.Admin, "inv")
	wantCode(t, err, "")
	wantCode(t, b.finalize("inv"), domain.InvoiceVoid)
}

func TestARevocationThatCatchingUpRevealsStopsTheWrite(t *testing.T) {
	store := testkit.NewStore(t)
	a, b := discounting(t, store, `{}`), startNode(t, store)
	key, err := a.CreateAPIKey(t.Context(), testkit.Admin, domain.APIKeyRequest{Name: "billing", Role: domain.BillingRole})
	wantCode(t, err, "")
	caller := testkit.Admin
	caller.Actor, err = b.Authenticate(t.Context(), key.Value.Secret)
	wantCode(t, err, "")

	_, err = a.RevokeAPIKey(t.Context(), testkit.Admin, key.Value.ID)
	wantCode(t, err, "")
	_, err = b.FinalizeInvoice(t.Context(), caller, billOf("inv", 1))
	wantCode(t, err, domain.Unauthorized)
	_, err = b.Authenticate(t.Context(), key.Value.Secret)
	wantCode(t, err, domain.Unauthorized)
	a.wantRedemptions(0)
}
