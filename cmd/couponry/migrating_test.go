package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
)

func (r result) wantOutput(t *testing.T, inStdout ...string) {
	t.Helper()
	for _, want := range inStdout {
		if !strings.Contains(r.stdout, want) {
			t.Errorf("standard output lacks %q: %+v", want, r)
		}
	}
}

func TestDiscountsImportChecksEveryRowFirstAndIsSafeToRepeat(t *testing.T) {
	p := serve(t)
	p.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	const closed = `"expires_at": "2020-01-01", "limits": {"attachments": 0}, "activate": true`
	p.OK("POST /v1/coupons", `{"name": "Three", "reference": "THREE", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "cycles", "count": 3}, `+closed+`}`)
	p.OK("POST /v1/coupons", `{"name": "Gift", "reference": "GIFT", "discount": {"type": "amount", "amounts": {"EUR": 5000}, "carry_over": true}, "duration": {"type": "forever"}, `+closed+`}`)
	p.OK("POST /v1/subscriptions", `{"id": "s", "customer_id": "a"}`)
	importing := func(file string, flags ...string) result {
		return piped(t, file, nil, append([]string{"discounts", "import", "-", "--url", p.URL, "--key", p.Key}, flags...)...)
	}
	const good = "Customer ID;Subscription;Coupon;Cycles used;Balance used;Starts at\n;s;THREE;2;;17.04.2025 09:30\nb;;GIFT;;12,50;\n"

	importing(good+"c;;THREE;3;;\nc;;MISSING;;;\nc;;GIFT;;1,234;\nb;;GIFT;;1,00;\nc;;THREE;;;soon\n").wantEnd(t, 1,
		"row 4: invalid: cycles_used", "row 5: not_found", "row 6: balance_used", "row 7: already_attached: row 3", "row 8: starts_at", "nothing was imported")
	importing("customer_id,coupon,balance_used\nb,GIFT,1250\n").wantEnd(t, 1, "--amounts")
	importing("customer_id,coupon,cycles_usde\nb,THREE,1\n").wantEnd(t, 1, "cycles_usde")
	billing := p.OK("POST /v1/api-keys", `{"name": "billing", "role": "billing"}`).Get("key").Str
	piped(t, good, nil, "discounts", "import", "-", "--url", p.URL, "--key", billing).wantEnd(t, 1, "forbidden")
	importing(good, "--dry-run").wantOutput(t, "2 would be attached, 0 already there")
	importing(good).wantOutput(t, "2 attached, 0 already there")
	importing(good).wantOutput(t, "0 attached, 2 already there")

	cycles, balance := p.OK("GET /v1/subscriptions/s/discounts", ""), p.OK("GET /v1/customers/b/discounts", "")
	if got := cycles.Get("data.#.[cycles_left,starts_at]").Raw + balance.Get("data.#.balance.EUR").Raw; got != `[[1,"2025-04-17T07:30:00Z"]][3750]` {
		t.Errorf("got %s", got)
	}
	p.stop()
	piped(t, "", testSecrets, "verify", "--data", p.data).wantEnd(t, 0)
}

func TestStripeCompareExitsWith1UnlessEveryInvoiceAgrees(t *testing.T) {
	invoice := func(id string, taken int) string {
		return fmt.Sprintf(`{"id": %q, "currency": "usd", "discounts": [{"id": "di", "coupon": {"id": "TEN", "percent_off": 10}}],`+
			`"lines": {"data": [{"amount": 1000}]}, "total_discount_amounts": [{"amount": %d, "discount": "di"}]}`+"\n", id, taken)
	}
	agreeing := piped(t, invoice("in_1", 100), nil, "stripe", "compare", "-")
	agreeing.wantEnd(t, 0)
	agreeing.wantOutput(t, "1 of 1 invoices agree (1 of those had a discount)")

	for _, empty := range []string{"[]", `{"object": "list", "data": []}`} {
		piped(t, empty, nil, "stripe", "compare", "-").wantEnd(t, 1, "nothing was compared")
	}

	file := invoice("in_1", 100) + invoice("in_2", 150) + `{"id": "in_3"}`
	piped(t, file, nil, "stripe", "compare", "-").wantOutput(t, "in_2 differs: Stripe took off 150 and Couponry 100", "in_3 cannot be read", "1 differ, 1 cannot be read")
	lines := piped(t, file, nil, "stripe", "compare", "-", "--json")
	lines.wantEnd(t, 1, "1 of 3 invoices agree")
	lines.wantOutput(t, `{"id":"in_1","currency":"usd","stripe_discount_total":100,"discount_total":100,"agrees":true}`+"\n",
		`{"id":"in_3","stripe_discount_total":null,"discount_total":null,"agrees":false,`)
}

func TestStripeImportPrintsItsPlanWithoutAServiceAndThenMakesIt(t *testing.T) {
	stripe := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var coupons string
		if r.URL.Path == "/v1/coupons" {
			coupons = `{"id": "TEN", "percent_off": 10, "duration": "forever", "max_redemptions": 5, "times_redeemed": 2}, {"id": "ODD", "percent_off": 10, "duration": "odd"}`
		}
		fmt.Fprintf(w, `{"data": [%s]}`, coupons)
	}))
	defer stripe.Close()
	env := []string{"STRIPE_API_BASE=" + stripe.URL, "STRIPE_API_KEY=sk_test_123"}
	piped(t, "", []string{env[0], "STRIPE_API_KEY="}, "stripe", "import", "--dry-run", "--stripe-url", stripe.URL).wantEnd(t, 1, "set STRIPE_API_KEY")
	piped(t, "", env, "stripe", "import", "--dry-run", "--stripe-url", stripe.URL).wantOutput(t, "coupon TEN: 10% off", "3 left", "left out: coupon ODD", "nothing was written")
	p := serve(t)
	done := piped(t, "", env, "stripe", "import", "--url", p.URL, "--key", p.Key, "--stripe-url", stripe.URL)
	done.wantEnd(t, 0, "reading coupons from Stripe")
	done.wantOutput(t, "coupons: 1 created", "left out: coupon ODD")
}

func TestStripeImportTakesALiveKeyOnlyForALedgerThatIsNoSandbox(t *testing.T) {
	var requests atomic.Int64
	stripe := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(w, `{"data": []}`)
	}))
	defer stripe.Close()
	importing := func(p *process, key string) result {
		return piped(t, "", []string{"STRIPE_API_KEY=" + key}, "stripe", "import", "--url", p.URL, "--key", p.Key, "--stripe-url", stripe.URL)
	}
	sandbox := serve(t, "--sandbox")
	if importing(sandbox, "rk_live_123").wantEnd(t, 1, "refuses live Stripe keys"); requests.Load() > 0 {
		t.Error("the live key was sent to Stripe")
	}
	importing(sandbox, "rk_test_123").wantEnd(t, 0)
	importing(serve(t), "rk_live_123").wantEnd(t, 0)
}

func TestStripeImportShowsItsRemovalsAndRefusesAnotherAccount(t *testing.T) {
	p := serve(t)
	const coupon = `{"id": "TEN", "percent_off": 10, "duration": "forever"}`
	stripe := func(customers string, args ...string) result {
		lists := map[string]string{"/v1/coupons": coupon, "/v1/customers": customers}
		account := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprintf(w, `{"data": [%s]}`, lists[r.URL.Path])
		}))
		defer account.Close()
		env := []string{"STRIPE_API_KEY=rk_test_123", "COUPONRY_URL=" + p.URL, "COUPONRY_KEY=" + p.Key}
		return piped(t, "", env, append(append([]string{"stripe"}, args...), "--stripe-url", account.URL)...)
	}
	stripe(`{"id": "cus_1", "discount": {"id": "di_1", "coupon": `+coupon+`}}`, "import").wantEnd(t, 0)

	stripe(`{"id": "cus_other"}`, "import", "--remove-ended").wantEnd(t, 1, "another account's")
	stripe(`{"id": "cus_other"}`, "import", "--remove-ended", "--dry-run").wantEnd(t, 1, "another account's")
	stripe(`{"id": "cus_other"}`, "compare").wantEnd(t, 1, "nothing was compared")
	stripe(`{"id": "cus_1"}`, "import", "--remove-ended", "--dry-run").wantOutput(t, "would remove: discount di_1 on customer cus_1", "to remove: 1")
	stripe(`{"id": "cus_1"}`, "import", "--remove-ended").wantOutput(t, "removed: discount di_1 on customer cus_1")
}
