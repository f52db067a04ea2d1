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

func TestInstancesActAsOne(t *testing.T) {
	onSharedStores(t, func(t *testing.T, store string) {
		a, b := serve(t, "--store", store), serve(t, "--store", store)
		for name, test := range map[string]func(t *testing.T, a, b testkit.Client){
			"a cap holds across them":            capHoldsAcross,
			"writes are never answered stale":    writesAreNeverStale,
			"Ledger-Min-Position waits":          minPositionWaits,
			"a revoked key stops on all of them": revocationSpreads,
			"each expiry is recorded once":       expiriesAreRecordedOnce,
		} {
			t.Run(name, func(t *testing.T) {
				test(t, testkit.Client{T: t, URL: a.URL, Key: a.Key}, testkit.Client{T: t, URL: b.URL, Key: b.Key})
			})
		}
	})
}

func capHoldsAcross(t *testing.T, a, b testkit.Client) {
	const limit, buyers = 10, 60
	a.OK("POST /v1/coupons", tenPercent("FEW", fmt.Sprintf(`, "limits": {"attachments": %d}`, limit)))
	var (
		buying   sync.WaitGroup
		attached atomic.Int64
	)
	for i := range buyers {
		buying.Go(func() {
			answer, err := []testkit.Client{a, b}[i%2].Try(fmt.Sprintf("POST /v1/customers/buyer%d/discounts", i), `{"coupon": "FEW"}`)
			if answer.Status == http.StatusCreated {
				attached.Add(1)
			} else if answer.Get("code").Str != "attachment_limit_reached" {
				t.Errorf("got %d %s, %v", answer.Status, answer.Body, err)
			}
		})
	}
	buying.Wait()
	if attached.Load() != limit {
		t.Errorf("%d were attached, want %d", attached.Load(), limit)
	}
}

func writesAreNeverStale(_ *testing.T, a, b testkit.Client) {
	for i := range 10 {
		id := fmt.Sprint("FRESH", i)
		a.OK("POST /v1/coupons", tenPercent(id, ""))
		b.OK("POST /v1/customers/"+id+"/discounts", `{"coupon": "`+id+`"}`) // not not_found
		a.OK("POST /v1/invoices", invoiceFor(id, id))
		b.OK("POST /v1/invoices/"+id+"/void", "")
		a.Refused(409, "invoice_void", "POST /v1/invoices", invoiceFor(id, id)) // not a repeat
		a, b = b, a
	}
}

func after(write testkit.Response) []string {
	return []string{"Ledger-Min-Position", write.Header.Get("Ledger-Position")}
}

func minPositionWaits(_ *testing.T, a, b testkit.Client) {
	for i := range 20 {
		id := fmt.Sprint("SEEN", i)
		b.OK("GET /v1/coupons/"+id, "", after(a.OK("POST /v1/coupons", tenPercent(id, "")))...)
	}
}

func revocationSpreads(_ *testing.T, a, b testkit.Client) {
	for _, use := range []func(holder testkit.Client, revocation testkit.Response){
		func(holder testkit.Client, _ testkit.Response) {
			holder.Refused(401, "unauthorized", "POST /v1/invoices", invoiceFor("late", "late"))
		},
		func(holder testkit.Client, revocation testkit.Response) {
			holder.Refused(401, "unauthorized", "GET /v1/coupons", "", after(revocation)...)
		},
		func(holder testkit.Client, _ testkit.Response) { awaitStatus(holder, 401, "GET /v1/coupons", "") },
	} {
		key := a.OK("POST /v1/api-keys", `{"name": "Billing", "role": "billing"}`)
		holder := b.As(key.Get("key").Str)
		holder.OK("GET /v1/coupons", "")
		use(holder, a.OK("DELETE /v1/api-keys/"+key.Get("id").Str, ""))
	}
}

func expiriesAreRecordedOnce(t *testing.T, a, b testkit.Client) {
	const coupons = 10
	expire := func(name string, count int) {
		for i := range count {
			// A machine that stalls may let the moment pass, and the coupon is then refused.
			testkit.Eventually(t, "a coupon that is about to expire", func() bool {
				soon := time.Now().Add(time.Second).Format(time.RFC3339Nano)
				return a.Do("POST /v1/coupons", tenPercent(fmt.Sprint(name, i), `, "expires_at": "`+soon+`"`)).Status == http.StatusCreated
			})
		}
	}
	recorded := func() (all int, distinct map[string]bool) {
		distinct = map[string]bool{}
		for _, event := range b.OK("GET /v1/events?type=coupon.expired", "").Get("data").Array() {
			all, distinct[event.Get("subjects.0").Str] = all+1, true
		}
		return all, distinct
	}
	// The last expires a second after the rest were recorded, which gives a duplicate its chance.
	want := 0
	for _, count := range []int{coupons, 1} {
		expire(fmt.Sprintf("BRIEF%d-", count), count)
		want += count
		testkit.Eventually(t, "the expiries", func() bool {
			_, distinct := recorded()
			return len(distinct) == want
		})
	}
	if all, _ := recorded(); all != want {
		t.Errorf("%d expiries were recorded for %d coupons", all, want)
	}
}

func TestAnInstanceIsReadyOnlyOnceItHasCaughtUp(t *testing.T) {
	onSharedStores(t, func(t *testing.T, store string) {
		first := serve(t, "--store", store)
		first.OK("POST /v1/coupons", tenPercent("TEN", ""))
		last := first.OK("POST /v1/promotion-codes/generate", `{"coupon": "TEN", "format": "TEN-########", "count": 1500}`)
		// serve returns at the first answer of /readyz that is 200.
		got, want := serve(t, "--store", store).OK("GET /readyz", "").Header.Get("Ledger-Position"), last.Header.Get("Ledger-Position")
		if got != want {
			t.Errorf("it was ready at position %s of %s", got, want)
		}
	})
}
