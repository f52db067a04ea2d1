package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

func redeemMany(p *process, from, to int) {
	var lines strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintln(&lines, strings.Join(strings.Fields(invoiceFor(fmt.Sprint("inv_", i), "c")), " "))
	}
	p.OK("POST /v1/invoices/batch", lines.String())
}

// awaitInOrder waits for the last business event, and then wants each to have first arrived in ledger order.
func awaitInOrder(p *process, arrivals func() []gjson.Result) {
	p.T.Helper()
	var want []string
	for _, event := range p.All("/v1/events") {
		if !strings.HasPrefix(event.Get("type").Str, "webhook.") {
			want = append(want, event.Get("id").Str)
		}
	}
	testkit.Eventually(p.T, "the last event", func() bool {
		got := arrivals()
		return len(got) > 0 && got[len(got)-1].Get("id").Str == want[len(want)-1]
	})
	seen := map[string]bool{}
	for _, event := range arrivals() {
		if id := event.Get("id").Str; !seen[id] {
			if id != want[len(seen)] {
				p.T.Fatalf("got %s where %s was next", event.Raw, want[len(seen)])
			}
			seen[id] = true
		}
	}
}

func eventsOn(bus *testkit.Bus) func() []gjson.Result {
	return func() (events []gjson.Result) {
		for _, m := range bus.Received("events") {
			events = append(events, m.Result)
		}
		return events
	}
}

func TestKillLosesNoDelivery(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		var posts atomic.Int64
		killed, proxy := make(chan struct{}), testkit.NewProxy(t, bus.URL)
		live := newEndpoint(t, func(gjson.Result) int {
			if posts.Add(1) != 100 {
				return http.StatusOK
			}
			select { // this one is in flight at the kill
			case <-killed:
			case <-t.Context().Done():
			}
			return http.StatusInternalServerError
		})
		p := serve(t, "--broker", proxy.URL, "--broker-prefix", bus.Prefix, "--webhook-allow-private")
		live.register(p, "")
		dead, _ := newEndpoint(t, func(gjson.Result) int { return http.StatusBadGateway }).register(p, "")
		discounted(p)
		redeemMany(p, 0, 500)
		testkit.Eventually(t, "deliveries to be under way", func() bool { return posts.Load() >= 100 && len(bus.Received("events")) >= 100 })
		proxy.HoldReplies()
		redeemMany(p, 500, 1000)
		p.kill()
		close(killed)
		proxy.Up()

		p.start()
		wantRedeemed(p, 1000)
		awaitInOrder(p, eventsOn(bus))
		awaitInOrder(p, func() (events []gjson.Result) {
			for _, post := range live.accepted() {
				events = append(events, post.Result)
			}
			return events
		})
		awaitField(p, dead+"/deliveries", "attempts.0.status", "502")
	})
}

func TestBrokerOutageLosesNoEvent(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		proxy := testkit.NewProxy(t, bus.URL)
		proxy.Down()
		p := serve(t, "--broker", proxy.URL, "--broker-prefix", bus.Prefix)
		discounted(p)
		awaitField(p, "/v1/integrations", "data.0.attempts.0.delivered", "false")
		proxy.Up()
		awaitField(p, "/v1/integrations", "data.0.lag", "0")
		awaitInOrder(p, eventsOn(bus))

		cursor, before := p.OK("GET /v1/integrations", "").Get("data.0.cursor").Raw, len(bus.Received("events"))
		proxy.HoldReplies()
		redeemMany(p, 0, 50)
		testkit.Eventually(t, "an unconfirmed event", func() bool { return len(bus.Received("events")) > before })
		proxy.Down()
		awaitField(p, "/v1/integrations", "data.0.[cursor,attempts.0.delivered]", "["+cursor+",false]")
		proxy.Up()
		awaitInOrder(p, eventsOn(bus))
		if status := p.stop(); status != 0 {
			t.Errorf("exit status %d", status)
		}
	})
}

func TestANewBrokerWaitsForTheStoreAndGetsOnlyLaterEvents(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		toStore := testkit.NewProxy(t, pgtest.URL(t))
		earlier := serve(t, "--store", toStore.URL)
		subscribeAs(earlier, "before")
		earlier.stop()

		toStore.Down()
		p := newProcess(t, "--store", toStore.URL, "--broker", bus.URL, "--broker-prefix", bus.Prefix)
		p.startUnready()
		p.Refused(503, "unavailable", "GET /readyz", "")
		toStore.Up()
		awaitStatus(p.Client, 201, "POST /v1/subscriptions", `{"id":"after","customer_id":"c"}`)
		testkit.Eventually(t, "an event", func() bool { return len(bus.Received("events")) > 0 })
		if first := bus.Received("events")[0]; first.Get("data.id").Str != "after" {
			t.Errorf("the first event was %s", first.Raw)
		}
	})
}
