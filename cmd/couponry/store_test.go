package main

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

const storePassword = "store-password-0123"

// onSharedStores runs a test with an empty store of each kind. Its URL names one host and has a password.
func onSharedStores(t *testing.T, test func(t *testing.T, store string)) {
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		store, err := url.Parse(pgtest.URL(t))
		if err != nil {
			t.Fatal(err)
		}
		if _, has := store.User.Password(); !has && os.Getenv("PGPASSWORD") == "" {
			store.User = url.UserPassword(store.User.Username(), storePassword)
		}
		test(t, store.String())
	})
	t.Run("eventstoredb", func(t *testing.T) {
		t.Parallel()
		test(t, esdbtest.Start(t, esdbtest.Options{Password: storePassword}).URL)
	})
}

// tenPercent is a coupon, with more fields if need be.
func tenPercent(reference, more string) string {
	return `{"name": "Ten", "reference": "` + reference + `", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}, "activate": true` + more + `}`
}

func invoiceFor(id, customer string) string {
	return `{"id": "` + id + `", "customer_id": "` + customer + `", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]}`
}

// discounted gives the customer "c" the coupon TEN.
func discounted(p *process) {
	p.OK("POST /v1/coupons", tenPercent("TEN", ""))
	p.OK("POST /v1/customers/c/discounts", `{"coupon": "TEN"}`)
}

func wantRedeemed(p *process, want int64) {
	p.T.Helper()
	if got := p.OK("GET /v1/coupons/TEN", "").Get("counts.redemptions").Int(); got != want {
		p.T.Errorf("TEN has %d redemptions, want %d", got, want)
	}
}

// awaitStatus repeats a request until it gets a status.
func awaitStatus(c testkit.Client, status int, request, body string) {
	c.T.Helper()
	testkit.Eventually(c.T, fmt.Sprint(request, " to answer ", status), func() bool {
		answer, err := c.Try(request, body)
		return err == nil && answer.Status == status
	})
}

func TestASharedStoreHoldsTheWholeLedger(t *testing.T) {
	onSharedStores(t, func(t *testing.T, store string) {
		first := serve(t, "--store", store)
		discounted(first)
		invoice := first.OK("POST /v1/invoices", invoiceFor("1", "c"))
		first.kill()

		second := serve(t, "--store", store) // with nothing in its data folder
		if repeat := second.OK("POST /v1/invoices", invoiceFor("1", "c")); repeat.Status != http.StatusOK || repeat.Body != invoice.Body {
			t.Errorf("the repeat got %d %s, want 200 %s", repeat.Status, repeat.Body, invoice.Body)
		}
		wantRedeemed(second, 1)
		if exit := second.stop(); exit != 0 {
			t.Errorf("a graceful stop exited with %d", exit)
		}
		serve(t, "--store", store, "--ledger", "other").Refused(404, "not_found", "GET /v1/coupons/TEN", "")
	})
}

func TestAnInstanceRidesOutOutages(t *testing.T) {
	onSharedStores(t, func(t *testing.T, store string) {
		network := testkit.NewProxy(t, store)
		wantUnavailable := func(p *process) {
			t.Helper()
			if refusal := p.Refused(503, "unavailable", "POST /v1/invoices", invoiceFor("1", "c")); refusal.Header.Get("Retry-After") == "" {
				t.Error("the 503 has no Retry-After")
			}
			awaitStatus(p.Client, 503, "GET /readyz", "")
			p.Refused(503, "unavailable", "GET /v1/coupons", "")
			p.OK("GET /healthz", "")
			network.Up()
			awaitStatus(p.Client, 200, "GET /readyz", "")
		}

		network.Down()
		p := newProcess(t, "--store", network.URL)
		p.startUnready()
		wantUnavailable(p)
		discounted(p)

		network.Down()
		wantUnavailable(p)
		network.Stall()
		wantUnavailable(p)

		p.OK("POST /v1/invoices", invoiceFor("1", "c"))
		wantRedeemed(p, 1)
		if output := p.output.String(); !strings.Contains(output, "cannot catch up") || strings.Contains(output, storePassword) {
			t.Errorf("the log must tell of the outage and not hold the password:\n%s", output)
		}
	})
}

func TestEventStoreDBFaultsNeverRedeemTwice(t *testing.T) {
	t.Parallel()
	cluster := esdbtest.Start(t, esdbtest.Options{Followers: 2})
	p := serve(t, "--store", cluster.URL)
	discounted(p)

	faults := []func(){
		func() { cluster.FailAppends(esdbtest.AppendFault{Code: codes.Aborted, Commit: true}) },
		func() { cluster.FailAppends(esdbtest.AppendFault{Code: codes.Unavailable}) },
		cluster.DropSubscriptions,
		func() { cluster.Elect(cluster.Nodes[1]) },
		func() {
			cluster.Nodes[1].Down()
			cluster.Elect(cluster.Nodes[2])
		},
	}
	for i, inject := range faults {
		inject()
		awaitStatus(p.Client, 200, "POST /v1/invoices", invoiceFor(fmt.Sprint(i), "c")) // recorded, and then repeated
		wantRedeemed(p, int64(i+1))
	}

	// The fourth event is the first invoice's first, so each of these ends a read inside a command.
	for _, code := range []codes.Code{codes.Unavailable, codes.OK} {
		cluster.CutReads(esdbtest.ReadFault{After: 4, Code: code})
		wantRedeemed(serve(t, "--store", cluster.URL), int64(len(faults)))
	}
	if unused := cluster.PendingFaults(); unused > 0 {
		t.Errorf("%d faults were never met", unused)
	}
}

func TestABadStoreIsNamedAndItsPasswordIsNot(t *testing.T) {
	t.Parallel()
	good := esdbtest.Start(t, esdbtest.Options{Password: storePassword}).URL
	for store, want := range map[string]string{
		strings.Replace(good, "esdb", "mysql", 1):                     "must start with esdb://",
		strings.TrimPrefix(good, "esdb://"):                           "must start with esdb://",
		strings.Replace(good, storePassword, storePassword+"4", 1):    "authentication failed",
		strings.Replace(good, storePassword, "1/"+storePassword, 1):   "%2F",
		"postgres://127.0.0.1:1/" + storePassword + "@127.0.0.1:1/db": "%2F",
		"postgres://user:a@" + storePassword + "@127.0.0.1:1/db":      "%40",
	} {
		got := couponry(t, "serve", "--data", t.TempDir(), "--listen", "127.0.0.1:0", "--store", store)
		if got.exit == 0 || !strings.Contains(got.stderr, want) || strings.Contains(got.stderr, storePassword) {
			t.Errorf("got %+v, want a failure that says %q and not the password", got, want)
		}
	}
}
