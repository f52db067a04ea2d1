package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/testkit"
)

// billCustomers finalizes invoices without a discount, so each has one event. The customers take turns.
func billCustomers(p *process, invoices, customers int) {
	var lines strings.Builder
	for i := range invoices {
		fmt.Fprintf(&lines, `{"id":"inv_%d","customer_id":"cus_%d","currency":"EUR","lines":[{"id":"a","amount":100}]}`+"\n", i, i%customers)
	}
	p.OK("POST /v1/invoices/batch", lines.String())
}

// awaitByCustomer waits for so many distinct events, and wants each customer's to have first arrived in ledger order.
func (e *endpoint) awaitByCustomer(t *testing.T, count int) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint(count, " events"), func() bool {
		seen, newest := map[int64]bool{}, map[string]int64{}
		for _, post := range e.accepted() {
			position, customer := post.Get("position").Int(), post.Get("data.customer_id").Str
			if seen[position] {
				continue
			}
			if position < newest[customer] {
				t.Fatalf("%s got event %d after event %d", customer, position, newest[customer])
			}
			seen[position], newest[customer] = true, position
		}
		return len(seen) == count
	})
}

// A gate holds requests until it is opened, or the test ends.
type gate struct {
	t      *testing.T
	opened chan struct{}
}

func newGate(t *testing.T) gate { return gate{t, make(chan struct{})} }

func (g gate) open() { close(g.opened) }

func (g gate) wait() {
	select {
	case <-g.opened:
	case <-g.t.Context().Done():
	}
}

func TestAWebhookGetsAsManyRequestsAtOnceAsItAsksFor(t *testing.T) {
	t.Parallel()
	var inFlight atomic.Int64
	var customers sync.Map
	held := newGate(t)
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(event gjson.Result) int {
		customer := event.Get("data.customer_id").Str
		if _, busy := customers.LoadOrStore(customer, true); busy || inFlight.Add(1) > 8 {
			t.Errorf("%s came with %d in flight, and its customer had another: %v", event.Get("data.id"), inFlight.Load(), busy)
		}
		held.wait()
		inFlight.Add(-1)
		customers.Delete(customer)
		return http.StatusOK
	})
	path, _ := e.register(p, `,"concurrency":8`)
	billCustomers(p, 300, 12)
	testkit.Eventually(t, "eight requests at once", func() bool { return inFlight.Load() == 8 })
	p.OK("PATCH "+path, `{"concurrency":1}`)
	held.open()
	e.awaitByCustomer(t, 300)
	if awaitField(p, path+"/deliveries", "lag", "0"); len(e.accepted()) != 300 {
		t.Errorf("300 events took %d deliveries", len(e.accepted()))
	}
}

func TestTheCursorStaysBehindAnUnansweredEventThroughAKill(t *testing.T) {
	t.Parallel()
	var asked atomic.Bool
	killed := newGate(t)
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(event gjson.Result) int {
		if event.Get("data.id").Str == "inv_5" && !asked.Swap(true) {
			killed.wait()
			return http.StatusInternalServerError
		}
		return http.StatusOK
	})
	path, _ := e.register(p, `,"concurrency":16`)
	billCustomers(p, 200, 10)
	e.awaitByCustomer(t, 180) // all but those of one customer
	awaitField(p, path+"/deliveries", "cursor", "6")
	p.kill()
	killed.open()
	p.start()
	e.awaitByCustomer(t, 200)
}

func TestBriefFailuresKeepEachCustomersOrder(t *testing.T) {
	t.Parallel()
	for _, status := range []int{http.StatusInternalServerError, http.StatusTooManyRequests} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			t.Parallel()
			var refused sync.Map
			p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(event gjson.Result) int {
				position := event.Get("position").Int()
				if _, again := refused.LoadOrStore(position, true); position%23 == 0 && !again {
					return status
				}
				return http.StatusOK
			})
			path, _ := e.register(p, `,"concurrency":16`)
			billCustomers(p, 200, 20)
			e.awaitByCustomer(t, 200)
			awaitField(p, path+"/deliveries", "[lag,failed.#]", "[0,0]")
		})
	}
}

func TestAnOutageKeepsEachCustomersOrder(t *testing.T) {
	t.Parallel()
	var firstEventTries atomic.Int64
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(event gjson.Result) int {
		// The outage outlasts the retries after which a refused event would be overtaken.
		if event.Get("data.id").Str == "inv_0" && firstEventTries.Add(1) <= 4 || firstEventTries.Load() <= 4 {
			return http.StatusServiceUnavailable
		}
		return http.StatusOK
	})
	e.register(p, `,"concurrency":4`)
	billCustomers(p, 20, 1)
	e.awaitByCustomer(t, 20)
}

func TestARefusedEventIsSetAsideAndRedeliveredUnderConcurrency(t *testing.T) {
	t.Parallel()
	var status atomic.Int64
	status.Store(http.StatusGone)
	p, e := serve(t, "--webhook-allow-private"), newEndpoint(t, func(event gjson.Result) int {
		if event.Get("data.id").Str == "inv_1" {
			return int(status.Load())
		}
		return http.StatusOK
	})
	path, _ := e.register(p, `,"concurrency":4`)
	billCustomers(p, 30, 3)
	awaitField(p, path, "status", "disabled")
	status.Store(http.StatusBadRequest)
	p.OK("POST "+path+"/resume", "")
	e.awaitByCustomer(t, 29)
	awaitField(p, path+"/deliveries", "[lag,failed.#.[position,error]]", `[0,[[3,"answered 400"]]]`)
	status.Store(http.StatusOK)
	p.OK("POST "+path+"/redeliver", "")
	awaitField(p, path+"/deliveries", "[lag,failed.#]", "[0,0]")
	p.OK("POST "+path+"/redeliver", `{"from_position":1}`)
	testkit.Eventually(t, "every event twice", func() bool { return len(e.accepted()) == 60 })
}

func TestConcurrencyIsCheckedRecordedAndVerified(t *testing.T) {
	t.Parallel()
	p, e := serve(t), newEndpoint(t, accepting)
	usual, _ := e.register(p, "")
	path, _ := e.register(p, `,"concurrency":128`)
	for _, bad := range []string{"0", "-1", "129", "1.5", `"8"`} {
		p.Refused(422, "invalid", "POST /v1/webhooks", `{"url":"`+e.url+`","concurrency":`+bad+`}`)
		p.Refused(422, "invalid", "PATCH "+path, `{"concurrency":`+bad+`}`)
	}
	for _, unchanged := range []string{`{}`, `{"concurrency":1}`, `{"concurrency":null}`, `{"url":"` + e.url + `/t0k3n"}`} {
		p.OK("PATCH "+usual, unchanged)
	}
	for _, edit := range [][2]string{{`{"url":"` + e.url + `"}`, "128"}, {`{"concurrency":2}`, "2"}, {`{"concurrency":null}`, "1"}} {
		if got := p.OK("PATCH "+path, edit[0]).Get("concurrency").Raw; got != edit[1] {
			t.Errorf("after %s the concurrency is %s", edit[0], got)
		}
	}
	if got := p.OK("GET /v1/events", "").Get("data.#.data.[concurrency]").Raw; got != "[[],[128],[128],[2],[]]" {
		t.Errorf("the events hold %s", got)
	}
	succeeds(t, "verify", "--data", p.data)
}
