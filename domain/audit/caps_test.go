package audit_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/audit"
	"github.com/couponry/couponry/domain/journal"
)

// A broken pricing rule would agree with itself when asked again, so these logs
// never meet it: they are written here, and go to the check of caps alone.
func TestCapsBlameTheEventThatPassesALimit(t *testing.T) {
	euro, _ := domain.ParseCurrency("EUR")
	yen, _ := domain.ParseCurrency("JPY")
	text, _ := domain.ParseCode("CODE")
	one, two := new(int64(1)), new(int64(2))
	limit := func(l domain.Limits) domain.Event {
		return domain.CouponUpdated{CouponRef: domain.CouponRef{CouponID: "cpn"}, CouponDefinition: domain.CouponDefinition{
			Limits: l, Terms: domain.Terms{Duration: domain.Duration{Type: domain.Cycles, Count: 3}},
		}}
	}
	ref := func(n int, customer string) domain.DiscountRef {
		return domain.DiscountRef{DiscountID: fmt.Sprint("dsc", n), Origin: domain.Origin{CouponID: "cpn", CodeID: "promo"}, Target: domain.Target{CustomerID: customer}}
	}
	attach := func(n int, customer string) domain.Event {
		r := ref(n, customer)
		return domain.DiscountApplied{Discount: domain.Discount{ID: r.DiscountID, Origin: r.Origin, Target: r.Target}}
	}
	redeem := func(amount domain.Amount, currency domain.Currency) domain.CouponRedeemed {
		return domain.CouponRedeemed{Redemption: domain.Redemption{DiscountRef: ref(1, "a"), Amount: amount, Currency: currency}}
	}
	reverse := domain.RedemptionReversed(redeem(60, euro))

	// In each, the last event and no other is at fault.
	for want, events := range map[string][]domain.Event{
		"cap of 2 attachments": {
			limit(domain.Limits{Attachments: two}), attach(2, "b"), domain.DiscountReleased{DiscountRef: ref(2, "b")}, attach(3, "c"), attach(4, "d"),
		},
		`cap of 1 attachments for customer "b"`: {limit(domain.Limits{AttachmentsPerCustomer: one}), attach(2, "b"), attach(3, "b")},
		"code promo past its cap of 2": {
			domain.CodeCreated{PromotionCode: domain.PromotionCode{ID: "promo", CouponID: "cpn", Code: text, CodeLimits: domain.CodeLimits{MaxAttachments: two}}},
			attach(2, "b"), attach(3, "c"),
		},
		"cap of 2 redemptions": {limit(domain.Limits{Redemptions: two}), redeem(60, euro), reverse, redeem(1, euro), redeem(1, yen), redeem(1, euro)},
		"cap of 1 redemptions": {redeem(1, euro), redeem(1, euro), limit(domain.Limits{Redemptions: one}), attach(2, "b"), redeem(1, euro)},
		"budget of 1.00 EUR": {
			limit(domain.Limits{Budget: domain.Amounts{euro: 100}}), redeem(60, euro), reverse, redeem(500, yen), redeem(100, euro), redeem(1, euro),
		},
		"more often than": {limit(domain.Limits{}), redeem(1, euro), redeem(1, euro), redeem(1, euro), redeem(1, euro)},
	} {
		t.Run(want, func(t *testing.T) {
			events = append([]domain.Event{domain.CouponCreated{CouponRef: domain.CouponRef{CouponID: "cpn"}}, attach(1, "a")}, events...)
			state := testkit.NewViews(t).Begin()
			defer state.Rollback()
			var caps audit.Caps
			for i, event := range events {
				command, err := journal.Seal(state.Head(), journal.Command{Events: []domain.Event{event}}, noID)
				if err != nil {
					t.Fatal(err)
				}
				state.Apply(command)
				err = caps.Check(state, command)
				fault, found := errors.AsType[*journal.Fault](err)
				if last := i == len(events)-1; found != last || found && (fault.Position != int64(len(events)) || !strings.Contains(err.Error(), want)) {
					t.Errorf("event %d of %d: got %v", i+1, len(events), err)
				}
			}
		})
	}
}
