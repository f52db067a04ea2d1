package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/exportfile"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/adapters/recurlytest"
)

func moveClock(c testkit.Client, to string) testkit.Response {
	c.T.Helper()
	return c.OK("POST /v1/clock", `{"now": "`+to+`"}`)
}

func wantDay(c testkit.Client, day string) {
	c.T.Helper()
	if now := c.OK("GET /v1/clock", "").Get("now").Str; !strings.HasPrefix(now, day) {
		c.T.Errorf("the clock shows %s, want %s", now, day)
	}
}

func TestTheSandboxFlagMustFitTheLedger(t *testing.T) {
	t.Parallel()
	production, sandbox := serve(t), serve(t, "--sandbox")
	discounted(production)
	production.Refused(403, "forbidden", "POST /v1/clock", `{"now": "2040-01-01"}`)
	if clock := production.OK("GET /v1/clock", ""); clock.Get("sandbox").Bool() || time.Since(clock.Get("now").Time()).Abs() > time.Minute {
		t.Errorf("production's clock is %s", clock.Body)
	}
	production.stop()
	sandbox.stop()

	before := succeeds(t, "export", "--data", production.data)
	failsWith(t, "(?s)not a sandbox.*restore --sandbox", "serve", "--sandbox", "--listen", "127.0.0.1:0", "--data", production.data)
	failsWith(t, "(?s)is a sandbox.*add --sandbox", "serve", "--listen", "127.0.0.1:0", "--data", sandbox.data)
	if succeeds(t, "export", "--data", production.data) != before {
		t.Error("the refused start changed production's ledger")
	}
}

func TestAnInstanceStopsWhenItsEmptyLedgerBecomesASandbox(t *testing.T) {
	t.Parallel()
	onSharedStores(t, func(t *testing.T, store string) {
		production := serve(t, "--store", store)
		serve(t, "--store", store, "--sandbox")
		testkit.Eventually(t, "the instance to say why it stops", func() bool { return strings.Contains(production.output.String(), "add --sandbox") })
	})
}

func TestASandboxRefusesLiveStripeKeysBeforeItCallsStripe(t *testing.T) {
	t.Parallel()
	for _, key := range []string{"sk_live_1", "rk_live_1"} {
		for _, mode := range []string{"live", "shadow"} {
			data := t.TempDir()
			got := finished(t, program([]string{"STRIPE_API_KEY=" + key, "STRIPE_WEBHOOK_SECRET=whsec_1"},
				"serve", "--sandbox", "--stripe", mode, "--stripe-url", newEndpoint(t, accepting).url, "--listen", "127.0.0.1:0", "--data", data))
			if got.wantEnd(t, 1, "refuses live Stripe keys"); strings.Contains(got.stderr, key) || len(fingerprints(t, data)) > 0 {
				t.Errorf("the refusal quotes the key, or made a file: %+v", got)
			}
		}
	}
}

func TestASandboxDoesNotTakeCommandsFromTheDefaultQueue(t *testing.T) {
	t.Parallel()
	unused := strings.Replace(newEndpoint(t, accepting).url, "http", "nats", 1)
	finished(t, program(nil, "serve", "--sandbox", "--broker", unused, "--broker-commands", "--listen", "127.0.0.1:0", "--data", t.TempDir())).
		wantEnd(t, 1, "needs a --broker-prefix of its own")
}

func TestARepeatedMoveOfTheClockActsOnce(t *testing.T) {
	t.Parallel()
	sandbox := serve(t, "--sandbox")
	move := func() testkit.Response {
		return sandbox.OK("POST /v1/clock", `{"now": "2030-01-01T12:00:00Z"}`, "Idempotency-Key", "move")
	}
	move()
	later := moveClock(sandbox.Client, "2031-01-01T12:00:00Z")
	if again := move(); again.Header.Get("Idempotent-Replayed") != "true" || again.Header.Get("Ledger-Position") != later.Header.Get("Ledger-Position") {
		t.Errorf("the repeat got %v", again.Header)
	}
	wantDay(sandbox.Client, "2031-01-01")
	sandbox.Refused(409, "idempotency_conflict", "POST /v1/clock", `{"now": "2032-01-01"}`, "Idempotency-Key", "move")
}

func TestAMoveRecordsAllThatFellDueInOrderOnEveryInstance(t *testing.T) {
	t.Parallel()
	onSharedStores(t, func(t *testing.T, store string) {
		a, b := serve(t, "--store", store, "--sandbox"), serve(t, "--store", store, "--sandbox")
		moveClock(a.Client, "2019-03-01T12:00:00Z") // back, as nothing has been recorded
		wantDay(b.Client, "2019-03-01")
		b.Refused(422, "invalid", "POST /v1/clock", `{"now": "2019-02-01"}`)

		receiver := newEndpoint(t, accepting)
		a.OK("POST /v1/webhooks", `{"url": "`+receiver.url+`", "types": ["coupon.threshold_reached"]}`)
		a.OK("POST /v1/coupons", tenPercent("LATE", `, "expires_at": "2019-12-31"`))
		a.OK("POST /v1/coupons", tenPercent("FULL", `, "limits": {"attachments": 1}`))
		a.OK("POST /v1/promotion-codes", `{"coupon": "LATE", "code": "LATE10"}`)
		const discounts = 110 // more than one command records
		for i := range discounts {
			ends := time.Date(2019, time.October, 1-i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			a.OK(fmt.Sprintf("POST /v1/customers/cus_%d/discounts", i), `{"coupon": "LATE", "ends_at": "`+ends+`"}`)
		}
		a.OK("POST /v1/holds", `{"code": "LATE10", "customer_id": "shopper"}`)
		a.OK("POST /v1/customers/cus_full/discounts", `{"coupon": "FULL"}`)

		moved := moveClock(b.Client, "2020-06-01T00:00:00Z")
		var got []string
		for _, e := range b.All("/v1/events") {
			if kind := e.Get("type").Str; e.Get("actor").Str == "system" || kind == "sandbox.clock_moved" {
				got = append(got, strings.TrimSpace(kind+" "+e.Get("data.customer_id").Str))
			}
			if !e.Get("sandbox").Bool() {
				t.Fatalf("an event is not marked: %s", e.Raw)
			}
		}
		want := []string{"sandbox.created", "sandbox.clock_moved", "coupon.threshold_reached", "coupon.threshold_reached", "sandbox.clock_moved", "hold.expired shopper"}
		for i := range discounts {
			want = append(want, fmt.Sprint("discount.expired cus_", discounts-1-i))
		}
		if want = append(want, "coupon.expired"); !slices.Equal(got, want) {
			t.Errorf("the answer %s came after\n%v, want\n%v", moved.Body, got, want)
		}
		wantDay(a.Client, "2020-06-01")
		a.Refused(404, "not_found", "GET /v1/coupons/LATE?as_of=2019-02-01", "")
		a.OK("GET /v1/coupons/LATE?as_of=2019-04-01", "")

		b.kill()
		b.start()
		wantDay(b.Client, "2020-06-01")
		if out := succeeds(t, "verify", "--store", store, "--data", b.data); !strings.Contains(out, "sandbox   since event 1") {
			t.Errorf("verify does not say that it is a sandbox:\n%s", out)
		}
		past := t.TempDir() + "/past.db"
		succeeds(t, "replay", "--store", store, "--until", "2019-04-01", "--out", past)
		if got := queried(t, past, "SELECT count(*) FROM coupons"); strings.TrimSpace(got) != "2" {
			t.Errorf("a replay to a day before the sandbox was made has %s coupons", got)
		}
	})
}

func TestWebhooksOfASandboxAreMarkedAndSignedInRealTime(t *testing.T) {
	t.Parallel()
	p, failures := serve(t, "--sandbox", "--webhook-allow-private"), make(chan int, 1)
	failures <- 500
	receiver := newEndpoint(t, func(gjson.Result) int {
		select {
		case status := <-failures:
			return status
		default:
			return 200
		}
	})
	moveClock(p.Client, "2400-01-01") // further than a time.Duration reaches
	wantDay(p.Client, "2400-01-01")
	webhook, first := receiver.register(p, "")
	second := p.OK("POST "+webhook+"/rotate", `{"overlap_seconds": 3600}`).Get("secret").Str
	p.OK("POST /v1/subscriptions", `{"id": "during", "customer_id": "c"}`)
	receiver.await(t, "during")
	moveClock(p.Client, "2400-01-02")
	p.OK("POST /v1/subscriptions", `{"id": "after", "customer_id": "c"}`)
	for i, post := range receiver.await(t, "during", "after") {
		if !post.Get("sandbox").Bool() || post.Get("time").Time().Year() != 2400 || !post.signedWith(second) || post.signedWith(first) != (i == 0) {
			t.Errorf("delivery %d is %s with %v", i, post.Raw, post.header)
		}
	}
}

func TestASandboxRestoredFromProductionReachesNothingOfProductions(t *testing.T) {
	t.Parallel()
	site, receiver := recurlytest.Start(t, time.Now()), newEndpoint(t, accepting)
	site.AddCoupons("SPRING")
	site.Subscribe("old", "r-old", "pro")
	site.Subscribe("new", "r-new", "pro")
	recurly := []string{"--webhook-allow-private", "--recurly-url", site.URL, "--recurly-api-key", recurlytest.APIKey, "--recurly-allow", "SPRING"}

	// Production's relays stand before an event that they have yet to send.
	production := serve(t, recurly...)
	production.stop()
	production.flags = nil
	production.start()
	key := production.OK("POST /v1/api-keys", `{"name": "billing", "role": "billing"}`).Get("key").Str
	production.OK("DELETE /v1/api-keys/"+production.OK("POST /v1/api-keys", `{"name": "gone", "role": "admin"}`).Get("id").Str, "")
	webhook := "/v1/webhooks/" + production.OK("POST /v1/webhooks", `{"url": "`+receiver.url+`"}`).Get("id").Str
	production.OK("POST /v1/subscriptions", `{"id": "old", "customer_id": "old", "coupon_code": "SPRING"}`)
	production.stop()
	export := savedAs(t, succeeds(t, "export", "--data", production.data))

	couponry(t, "restore", "--data", t.TempDir(), export).wantEnd(t, 0, "1 API key and 1 webhook are live again")
	staging := newProcess(t, recurly...) // an earlier start on the empty ledger leaves a cursor at its beginning
	staging.start()
	staging.stop()
	couponry(t, "restore", "--sandbox", "--data", staging.data, export).wantEnd(t, 0, "revoked 1 API key and paused 1 webhook")
	staging.flags = append(staging.flags, "--sandbox")
	staging.start()

	staging.As(key).Refused(401, "unauthorized", "GET /v1/clock", "")
	staging.Refused(422, "invalid", "POST /v1/clock", `{"now": "2020-01-01"}`)
	if status := staging.OK("GET "+webhook, "").Get("status").Str; status != "paused" {
		t.Errorf("the webhook is %s", status)
	}
	staging.OK("PATCH "+webhook, `{"status": "active"}`)
	staging.OK("POST /v1/subscriptions", `{"id": "new", "customer_id": "new", "coupon_code": "SPRING"}`)
	receiver.await(t, "new")
	testkit.Eventually(t, "the new redemption", func() bool { return len(site.Redeemed("new")) > 0 })
	if old := site.Redeemed("old"); len(old) > 0 {
		t.Errorf("an old event was redeemed: %v", old)
	}

	// A copy of the sandbox keeps its clock.
	moveClock(staging.Client, "2040-01-01")
	again := newProcess(t, "--sandbox")
	succeeds(t, "restore", "--sandbox", "--data", again.data, savedAs(t, succeeds(t, "export", "--data", staging.data)))
	again.start()
	wantDay(again.Client, "2040-01-01")
	succeeds(t, "verify", "--data", again.data)
}

func TestAnInterruptedRestoreOfASandboxCannotBeFinishedAsProduction(t *testing.T) {
	t.Parallel()
	lines := linesOf(t, goldenExport).events()
	head, err := journal.ParseHead(lines.head())
	mustDo(t, err)
	for writes := 1; writes <= 3; writes++ { // the mark, the log and the sandbox's event
		ledger := ledgerFlags{Data: dataDir(t.TempDir()), Ledger: defaultLedger}
		backup := commands.Backup{Log: exportfile.NewReader(strings.NewReader(strings.Join(lines, "\n"))), Head: head, AsSandbox: true}
		if err := commands.Restore(t.Context(), &dyingStore{ledger.opened(t), writes}, backup); !errors.Is(err, errDied) {
			t.Fatalf("got %v, want the restore to die", err)
		}
		failsWith(t, "differs in --sandbox", ledger.with("restore", "--chain-only", goldenExport)...)
		succeeds(t, ledger.with("restore", "--chain-only", "--sandbox", goldenExport)...)
		if got := linesOf(t, savedAs(t, succeeds(t, ledger.with("export")...))).events(); len(got) != len(lines)+1 || got.find(t, "sandbox.created", "") != len(lines) {
			t.Errorf("after %d writes the ledger has %d events, want %d and the sandbox's", writes, len(got), len(lines))
		}
	}
}

func TestVerifyCatchesForgedClocksAndRedactions(t *testing.T) {
	t.Parallel()
	lines := linesOf(t, goldenRoot+"/"+sandboxStory+"/export.jsonl").events()
	redacted, created, moved := lines.find(t, "ledger.redacted", ""), lines.find(t, "sandbox.created", ""), lines.find(t, "sandbox.clock_moved", "")
	key := gjson.Get(lines[lines.find(t, "api_key.created", "")], "data.id").Str
	for want, forged := range map[string]exportLines{
		"not a sandbox":              slices.Delete(slices.Clone(lines), created, created+1),
		"is dated before":            append(slices.Clone(lines[:moved+1]), lines[moved]),
		"only goes forward":          lines.edited(t, moved, `"now":"2027`, `"now":"2026`),
		"at /from the log has":       lines.edited(t, moved, `"from":"2027`, `"from":"2026`),
		"not an API key that was in": lines.edited(t, moved, `"actor":"admin"`, `"actor":"`+key+`"`),
		"must be a head at position": lines.edited(t, redacted, `"old_head":"`, `"old_head":"1`),
		"events_changed":             lines.edited(t, redacted, `"events_changed":\d+`, `"events_changed":99`),
	} {
		failsWith(t, want, "verify", "--file", forged.rechained().saved(t))
	}
}
