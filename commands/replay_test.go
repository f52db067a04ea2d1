package commands_test

import (
	"fmt"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// billedLog returns a log in SQLite of 1,000 subscriptions on ten coupons, each with ten invoices of three lines.
func billedLog(b *testing.B) (commands.Log, int64) {
	store := testkit.NewStore(b)
	service := testkit.Start(b, commands.Config{Store: store})
	each := func(n int, send func(i int) error) {
		var callers errgroup.Group
		callers.SetLimit(64)
		for i := range n {
			callers.Go(func() error { return send(i) })
		}
		if err := callers.Wait(); err != nil {
			b.Fatal(err)
		}
	}
	each(10, func(i int) error {
		_, err := service.CreateCoupon(b.Context(), testkit.Admin, testkit.Request[domain.CouponRequest](b, fmt.Sprintf(
			`{"name": "C", "reference": "C%d", "activate": true, "discount": {"type": "percent", "percent": "12.5"}, "duration": {"type": "forever"}}`, i)))
		return err
	})
	each(1000, func(i int) error {
		_, err := service.CreateSubscription(b.Context(), testkit.Admin, testkit.Request[domain.SubscriptionRequest](b, fmt.Sprintf(
			`{"id": "sub_%d", "customer_id": "cus_%[1]d", "discounts": [{"coupon": "C%d"}]}`, i, i%10)))
		return err
	})
	each(10_000, func(i int) error {
		_, err := service.FinalizeInvoice(b.Context(), testkit.Admin, testkit.Request[domain.InvoiceRequest](b, fmt.Sprintf(
			`{"id": "inv_%d", "customer_id": "cus_%d", "subscription_id": "sub_%[2]d", "currency": "EUR",
			"lines": [{"id": "plan", "amount": 4999, "tax_rate": "19"}, {"id": "seats", "amount": 1200}, {"id": "usage", "amount": 317}]}`, i, i%1000)))
		return err
	})
	return store, service.Position()
}

func BenchmarkReplay(b *testing.B) {
	log, events := billedLog(b)
	measure := func(name string, replay func(*projections.Views) error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				views := testkit.NewViews(b)
				if err := replay(views); err != nil || views.Position() != events {
					b.Fatalf("reached event %d of %d: %v", views.Position(), events, err)
				}
			}
			b.ReportMetric(float64(events)*float64(b.N)/b.Elapsed().Seconds(), "events/s")
		})
	}
	measure("rebuild", func(views *projections.Views) error { return views.CatchUp(b.Context(), log) })
	measure("verify", func(views *projections.Views) error {
		_, err := commands.Verify(b.Context(), commands.Verification{Log: log, Until: events, Scratch: views})
		return err
	})
}
