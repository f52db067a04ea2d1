package main

import (
	"fmt"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestSIGKILLUnderLoadLosesNothingAndCountsOnce(t *testing.T) {
	const invoicesPerLife, senders, redemptionCap = 60, 16, 150
	kills := 6
	if testing.Short() {
		kills = 3 // the fewest that pass the cap
	}
	p := serve(t)
	for reference, limits := range map[string]string{"CAPPED": fmt.Sprintf(`{"redemptions": %d}`, redemptionCap), "OPEN": `{}`} {
		p.OK("POST /v1/coupons", `{"name": "Crash", "reference": "`+reference+`", "limits": `+limits+`,
			"discount": {"type": "amount", "amounts": {"EUR": 100}}, "duration": {"type": "forever"}, "activate": true}`)
		p.OK("POST /v1/customers/c/discounts", `{"coupon": "`+reference+`"}`)
	}

	var (
		sending        sync.WaitGroup
		done           atomic.Bool
		count, retried atomic.Int64
		acknowledged   [senders]map[string]string
	)
	client, deadline := p.Client, time.Now().Add(3*time.Minute)
	for sender := range senders {
		acknowledged[sender] = map[string]string{}
		sending.Go(func() {
			// An invoice is sent until it is answered, as a billing system would.
			for n, attempts := 0, 0; (attempts > 0 || !done.Load()) && time.Now().Before(deadline) && t.Context().Err() == nil; {
				id := fmt.Sprintf("inv-%d-%d", sender, n)
				answer, err := client.Try("POST /v1/invoices", `{"id": "`+id+`", "customer_id": "c", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]}`)
				if attempts++; err != nil || answer.Status >= http.StatusMultipleChoices {
					time.Sleep(10 * time.Millisecond)
					continue
				}
				if attempts > 1 {
					retried.Add(1)
				}
				acknowledged[sender][id] = answer.Body
				count.Add(1)
				n, attempts = n+1, 0
			}
		})
	}
	for range kills {
		goal := count.Load() + invoicesPerLife
		testkit.Eventually(t, "more invoices", func() bool { return count.Load() >= goal })
		p.kill()
		p.start()
	}
	done.Store(true)
	sending.Wait()

	stored := map[string]string{}
	for _, invoice := range p.All("/v1/invoices") {
		stored[invoice.Get("id").String()] = invoice.Raw + "\n"
	}
	for _, answers := range acknowledged {
		for id, answer := range answers {
			if stored[id] != answer {
				t.Errorf("%s was acknowledged as %s and is now %q", id, answer, stored[id])
			}
		}
	}
	if int64(len(stored)) != count.Load() || retried.Load() == 0 {
		t.Errorf("%d invoices are stored and %d were acknowledged, %d of them on a retry", len(stored), count.Load(), retried.Load())
	}
	for reference, want := range map[string]int64{"CAPPED": redemptionCap, "OPEN": count.Load()} {
		counts := p.OK("GET /v1/coupons/"+reference, "").Get("counts")
		listed := int64(len(p.All("/v1/coupons/" + reference + "/redemptions")))
		if counts.Get("redemptions").Int() != want || counts.Get("spent.EUR").Int() != 100*want || listed != want {
			t.Errorf("%s counts %s and lists %d redemptions, want %d", reference, counts.Raw, listed, want)
		}
	}
}
