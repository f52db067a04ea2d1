package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/testkit"
)

// An endpoint is a receiver on loopback that keeps what it accepts.
type endpoint struct {
	url    string
	mu     sync.Mutex
	posts  []post
	answer func(gjson.Result) int
}

type post struct {
	gjson.Result
	header http.Header
}

func newEndpoint(t *testing.T, answer func(event gjson.Result) int) *endpoint {
	e := &endpoint{answer: answer}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // the sender was killed
		}
		event := gjson.ParseBytes(body)
		status := e.answer(event)
		e.mu.Lock()
		defer e.mu.Unlock()
		if w.WriteHeader(status); status == http.StatusOK {
			e.posts = append(e.posts, post{event, r.Header})
		}
	}))
	t.Cleanup(server.Close)
	e.url = server.URL
	return e
}

func accepting(gjson.Result) int { return http.StatusOK }

func (e *endpoint) accepted() []post {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.posts)
}

// await waits until the accepted events are about these things, in this order.
func (e *endpoint) await(t *testing.T, ids ...string) []post {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint("the deliveries of ", ids), func() bool { return len(e.accepted()) >= len(ids) })
	posts := e.accepted()
	if !slices.EqualFunc(posts, ids, func(p post, id string) bool { return p.Get("data.id").String() == id }) {
		t.Fatalf("got %v, want %v", posts, ids)
	}
	return posts
}

func (p post) signedWith(secret string) bool {
	verifier, err := standard.NewWebhook(secret)
	return err == nil && verifier.Verify([]byte(p.Raw), p.header) == nil
}

// register returns the path of a new webhook, and its secret.
func (e *endpoint) register(p *process, more string) (path, secret string) {
	created := p.OK("POST /v1/webhooks", `{"url":"`+e.url+`/t0k3n"`+more+`}`)
	return "/v1/webhooks/" + created.Get("id").String(), created.Get("secret").String()
}

func subscribeAs(p *process, ids ...string) {
	for _, id := range ids {
		p.OK("POST /v1/subscriptions", `{"id":"`+id+`","customer_id":"cus_1"}`)
	}
}

func awaitField(p *process, path, field, want string) {
	p.T.Helper()
	testkit.Eventually(p.T, field+" of "+path+" to be "+want, func() bool { return p.OK("GET "+path, "").Get(field).String() == want })
}

func TestWebhookIsToldOfThresholds(t *testing.T) {
	t.Parallel()
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, accepting)
	e.register(p, `,"types":["coupon.threshold_reached"]`)
	p.OK("POST /v1/coupons", `{"name":"One","reference":"ONE","activate":true,"discount":{"type":"percent","percent":10},"duration":{"type":"once"},"limits":{"attachments":1}}`)
	p.OK("POST /v1/customers/c/discounts", `{"coupon":"ONE"}`)
	testkit.Eventually(t, "both deliveries", func() bool { return len(e.accepted()) >= 2 })
	for i, want := range []string{`["ONE","attachments",80]`, `["ONE","attachments",100]`} {
		if got := e.accepted()[i].Get("data.[reference,kind,percent]").Raw; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWebhookGetsSignedBusinessEventsFromItsCreation(t *testing.T) {
	t.Parallel()
	p, all, some := serve(t, "--webhook-allow-private"), newEndpoint(t, accepting), newEndpoint(t, accepting)
	subscribeAs(p, "before")
	path, secret := all.register(p, "")
	some.register(p, `,"types":["offering.created"]`)
	p.OK("POST /v1/api-keys", `{"name":"n","role":"auditor"}`)
	subscribeAs(p, "a", "b")
	p.OK("POST /v1/offerings", `{"id":"c","name":"C","plan":"pro","prices":{"EUR":100}}`)
	some.await(t, "c")
	first, stored := all.await(t, "a", "b", "c")[0], p.OK("GET /v1/events?subject=a", "").Get("data.0")
	if got, want := first.Get("[id,type,position,time,data]").Raw, stored.Get("[id,type,position,at,data]").Raw; got != want || !first.signedWith(secret) {
		t.Errorf("got %s with %v, want %s, signed", got, first.header, want)
	}

	next := p.OK("POST "+path+"/rotate", "").Get("secret").String()
	subscribeAs(p, "d")
	if during := all.await(t, "a", "b", "c", "d")[3]; next == secret || !during.signedWith(secret) || !during.signedWith(next) {
		t.Error("both secrets must sign during the overlap")
	}
	last := p.OK("POST "+path+"/rotate", `{"overlap_seconds":0}`, "Idempotency-Key", "k").Get("secret").String()
	attempt := p.OK("POST "+path+"/test", "")
	if test := all.accepted()[4]; !attempt.Get("delivered").Bool() || test.Get("type").Str != "webhook.test" || test.signedWith(next) || !test.signedWith(last) {
		t.Errorf("the test gave %s and sent %s", attempt.Body, test.Raw)
	}

	shown := p.OK("POST "+path+"/rotate", `{"overlap_seconds":0}`, "Idempotency-Key", "k").Body + p.OK("GET /v1/webhooks", "").Body
	if strings.Contains(shown, "whsec_") || !strings.Contains(shown, "/t0k3n") {
		t.Errorf("an admin must see the URL, and the secret only once: %s", shown)
	}
	if ledger := p.OK("GET /v1/events", "").Body; strings.Contains(ledger, "t0k3n") || strings.Contains(ledger, "whsec_") {
		t.Errorf("the ledger holds a secret: %s", ledger)
	}
}

func TestWebhookIsPausedDisabledRedeliveredAndDeleted(t *testing.T) {
	t.Parallel()
	var status atomic.Int64
	status.Store(http.StatusGone)
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(gjson.Result) int { return int(status.Load()) })
	subscribeAs(p, "a")
	path, _ := e.register(p, `,"from_position":1`)
	awaitField(p, path, "status", "disabled")
	status.Store(http.StatusOK)
	p.OK("POST "+path+"/resume", "")
	e.await(t, "a")

	p.OK("POST "+path+"/pause", "")
	subscribeAs(p, "b")
	witness := newEndpoint(t, accepting)
	witness.register(p, `,"from_position":2`)
	witness.await(t, "b")
	if e.await(t, "a"); p.OK("GET "+path+"/deliveries", "").Get("lag").Int() == 0 {
		t.Error("a paused webhook shows no lag")
	}
	p.OK("PATCH "+path, `{"status":"active"}`)
	e.await(t, "a", "b")
	p.OK("POST "+path+"/redeliver", `{"from_position":1}`)
	e.await(t, "a", "b", "a", "b")
	awaitField(p, path+"/deliveries", "lag", "0")

	gauge := `couponry_relay_lag_events{destination="` + strings.TrimPrefix(path, "/v1/webhooks/") + `"} 0`
	if !strings.Contains(p.OK("GET /metrics", "").Body, gauge) {
		t.Errorf("the metrics lack %s", gauge)
	}
	p.OK("DELETE "+path, "")
	p.Refused(404, "not_found", "GET "+path+"/deliveries", "")
	subscribeAs(p, "c")
	witness.await(t, "b", "c")
	e.await(t, "a", "b", "a", "b")
}

func TestRejectedEventLetsOthersThroughAndOutlivesARestart(t *testing.T) {
	t.Parallel()
	var hiccuped, mended atomic.Bool
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(event gjson.Result) int {
		if id := event.Get("data.id").Str; id == "bad" && !mended.Load() || id == "a" && !hiccuped.Swap(true) {
			return http.StatusInternalServerError
		}
		return http.StatusOK
	})
	path, _ := e.register(p, "")
	subscribeAs(p, "a", "b", "bad", "c")
	e.await(t, "a", "b", "c")
	awaitField(p, path+"/deliveries", "[lag,failed.#.error]", `[0,["answered 500"]]`)
	p.kill()
	p.start()
	mended.Store(true)
	p.OK("POST "+path+"/redeliver", "")
	e.await(t, "a", "b", "c", "bad")
	awaitField(p, path+"/deliveries", "failed.#", "0")
	if strings.Contains(p.output.String(), "t0k3n") {
		t.Error("the URL is in the service's log")
	}
}

func TestWebhookRequestsAreChecked(t *testing.T) {
	t.Parallel()
	p, e := serve(t), newEndpoint(t, accepting)
	for _, body := range []string{
		`{}`, `{"url":"127.0.0.1"}`, `{"url":"` + e.url + `/%zz"}`, `{"url":"http://127.0.0.1:65536"}`, `{"url":"http://127.0.0.1:0"}`,
		`{"url":"` + e.url + `","types":["api_key.created"]}`, `{"url":"` + e.url + `","from_position":2}`,
	} {
		p.Refused(422, "invalid", "POST /v1/webhooks", body)
	}
	offered := p.Refused(422, "invalid", "POST /v1/webhooks", `{"url":"`+e.url+`","types":["invoice.finalised"]}`).Get("detail").Str
	if !strings.Contains(offered, "invoice.finalized") || strings.Contains(offered, "api_key.created") {
		t.Errorf("want the business types alone, got %s", offered)
	}
	path, _ := e.register(p, "")
	p.Refused(422, "invalid", "POST "+path+"/redeliver", `{"from_position":3}`)
	p.OK("POST "+path+"/redeliver", `{"from_position":2}`)
	p.Refused(422, "invalid", "PATCH "+path, `{"status":"deleted"}`)
	p.Refused(404, "not_found", "POST /v1/integrations/broker/redeliver", "")
	p.As(p.OK("POST /v1/api-keys", `{"name":"n","role":"auditor"}`).Get("key").Str).Refused(403, "forbidden", "GET "+path, "")
	if attempt := p.OK("POST "+path+"/test", ""); !strings.Contains(attempt.Get("error").Str, "--webhook-allow-private") || len(e.accepted()) > 0 {
		t.Errorf("loopback was not refused: %s", attempt.Body)
	}
}

func TestALedgerHasAtMostAHundredWebhooks(t *testing.T) {
	t.Parallel()
	p, e := serve(t), newEndpoint(t, accepting)
	var last string
	for range 100 {
		last, _ = e.register(p, "")
	}
	p.Refused(409, "too_many_webhooks", "POST /v1/webhooks", `{"url":"`+e.url+`"}`)
	p.OK("DELETE "+last, "")
	e.register(p, "")
}

func TestAWebhookIsMendedAfterTheMasterSecretChanges(t *testing.T) {
	t.Parallel()
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, accepting)
	path, before := e.register(p, "")
	p.stop()
	p.env = append(slices.Clone(testSecrets), "COUPONRY_SECRET=another-master-secret-0123")
	p.start()
	subscribeAs(p, "a")
	testkit.Eventually(t, "an attempt that names the cause", func() bool {
		return strings.Contains(p.OK("GET "+path+"/deliveries", "").Get("failed.0.error").Str, "another COUPONRY_SECRET")
	})

	after := p.OK("POST "+path+"/rotate", `{"overlap_seconds":0}`).Get("secret").Str
	p.OK("PATCH "+path, `{"url":"`+e.url+`"}`)
	if held := e.await(t, "a")[0]; !held.signedWith(after) || held.signedWith(before) {
		t.Errorf("the held event must come signed with the new secret alone: %v", held.header)
	}
}

func TestOneInstanceRelaysAndAnotherTakesOver(t *testing.T) {
	t.Parallel()
	onSharedStores(t, func(t *testing.T, store string) {
		holder, e := serve(t, "--store", store, "--webhook-allow-private"), newEndpoint(t, accepting)
		path, _ := e.register(holder, "")
		subscribeAs(holder, "a")
		e.await(t, "a")
		standby := serve(t, "--store", store, "--webhook-allow-private")
		subscribeAs(standby, "b", "c")
		e.await(t, "a", "b", "c")
		awaitField(standby, path+"/deliveries", "lag", "0")
		holder.kill()
		subscribeAs(standby, "d")
		e.await(t, "a", "b", "c", "d")
	})
}

func TestFeedWaitsForAMatchingEvent(t *testing.T) {
	t.Parallel()
	p := serve(t)
	polled := make(chan testkit.Response, 1)
	go func() {
		answer, _ := p.Try("GET /v1/events?subject=b&wait=50", "")
		polled <- answer
	}()
	if empty := p.OK("GET /v1/events?wait=1", ""); empty.Get("data.#").Int() != 0 || len(polled) > 0 {
		t.Fatalf("a poll ended early, or with %s", empty.Body)
	}
	subscribeAs(p, "a", "b")
	if got := (<-polled).Get("data.#.data.id").Raw; got != `["b"]` {
		t.Errorf("got %s", got)
	}
	p.Refused(422, "invalid", "GET /v1/events?wait=-1", "")
}
