package console_test

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/testkit"
)

var benchInvoices = flag.Int("invoices", 20_000, "how many invoices BenchmarkPages makes; it makes a tenth as many subscriptions")

// BenchmarkPages loads pages of a ledger with 1,000 coupons and a year of invoices.
func BenchmarkPages(b *testing.B) {
	const coupons, perBatch, senders = 1000, 10_000, 50
	s := newSite(b)
	subscriptions := *benchInvoices / 10
	inParallel := func(count int, request string, body func(i int) string) {
		var group sync.WaitGroup
		for sender := range senders {
			group.Go(func() {
				for i := sender; i < count; i += senders {
					if answer, err := s.Try(request, body(i)); err != nil || answer.Status != http.StatusCreated {
						b.Error(err, answer.Body)
						return
					}
				}
			})
		}
		group.Wait()
	}
	s.OK("POST /v1/offerings", `{"id": "pro", "name": "Pro", "prices": {"EUR": 9900}}`)
	inParallel(coupons, "POST /v1/coupons", func(i int) string {
		return fmt.Sprintf(`{"name": "Coupon %d", "reference": "C%[1]d", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"},
			"limits": {"budget": {"EUR": 100000000}}, "activate": true}`, i)
	})
	inParallel(subscriptions, "POST /v1/subscriptions", func(i int) string {
		return fmt.Sprintf(`{"id": "sub_%d", "customer_id": "cus_%[1]d", "offering_id": "pro", "currency": "EUR", "discounts": [{"coupon": "C%d"}]}`, i, i%coupons)
	})
	var batch strings.Builder
	for i := range *benchInvoices {
		fmt.Fprintf(&batch, `{"id": "inv_%d", "customer_id": "cus_%d", "subscription_id": "sub_%[2]d", "currency": "EUR", "issued_at": %q, "lines": [{"id": "l", "amount": 9900}]}`+"\n",
			i, i%subscriptions, s.clock.Now().AddDate(0, 0, i*365 / *benchInvoices - 364).Format(time.DateOnly))
		if (i+1)%perBatch == 0 || i+1 == *benchInvoices {
			s.OK("POST /v1/invoices/batch", batch.String())
			batch.Reset()
		}
	}

	u := s.signIn(testkit.AdminKey)
	for _, path := range []string{"", "coupons", "coupons?q=none", "coupons/C1", "coupons/C1/redemptions", "coupons/C1/timeline", "support?q=cus_1", "invoices", "invoices/inv_1", "spend", "partners", "api"} {
		b.Run(cmp.Or(path, "overview"), func(b *testing.B) {
			for b.Loop() {
				response, err := u.client.Get(s.URL + console.Root + path)
				if err != nil || response.StatusCode != http.StatusOK {
					b.Fatal(response, err)
				}
				_, _ = io.Copy(io.Discard, response.Body)
				response.Body.Close()
			}
		})
	}
}
