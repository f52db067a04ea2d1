package pebbleviews

import (
	"fmt"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// BenchmarkMonthEnd reads one month of 1,000 invoices while other months pile up before and after it.
func BenchmarkMonthEnd(b *testing.B) {
	const customers = 1000
	log := testkit.NewStore(b)
	views := openViews(b, Config{Folder: b.TempDir(), Options: projections.Options{Log: log}})
	service := testkit.Start(b, commands.Config{Store: log, Views: views})
	subscribe(b, service, customers)
	march := testkit.Request[projections.DayRange](b, `{"from": "2020-03-01", "to": "2020-04-01"}`)

	billed := 0
	for _, months := range []int{1, 12, 60} {
		for ; billed < months; billed++ {
			month := time.March + time.Month((billed+1)/2*(1-billed%2*2)) // 0, -1, +1, -2 and so on from March
			each(b, customers, func(i int) error {
				_, err := service.FinalizeInvoice(b.Context(), testkit.Admin, testkit.Request[domain.InvoiceRequest](b, fmt.Sprintf(
					`{"id": "inv_%d_%d", "customer_id": "cus_%[2]d", "subscription_id": "sub_%[2]d", "currency": "EUR", "issued_at": %[3]q, "lines": [{"id": "plan", "amount": 4999}]}`,
					billed, i, time.Date(2020, month, 1+i%28, 0, 0, 0, 0, time.UTC).Format(time.DateOnly))))
				return err
			})
		}
		must(b, views.Filling(func() error { return nil })) // so that each size is read from disk
		b.Run(fmt.Sprint("statement/months=", months), func(b *testing.B) {
			for b.Loop() {
				if answer, err := service.Statement(b.Context(), testkit.Admin, projections.StatementQuery{DayRange: march}); err != nil || len(answer.Value.Data) != 1 {
					b.Fatalf("got %+v, %v", answer.Value, err)
				}
			}
		})
		b.Run(fmt.Sprint("entries/months=", months), func(b *testing.B) {
			for b.Loop() {
				answer, err := service.Entries(b.Context(), testkit.Admin, projections.EntryQuery{DayRange: march, Limit: new(int64(customers))})
				if err != nil || len(answer.Value.Data) != customers || answer.Value.Next != "" {
					b.Fatalf("got %d entries, %v", len(answer.Value.Data), err)
				}
			}
		})
	}
}
