package console_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

// A pickyEndpoint stands in for the sender of webhooks. Until it is mended, it
// refuses invoices at any URL, and every event at a URL that contains "broken".
type pickyEndpoint struct {
	mended   atomic.Bool
	accepted sync.Map // by position
	count    atomic.Int64
}

func (e *pickyEndpoint) Send(_ context.Context, url string, _ []string, event commands.Event) error {
	if !e.mended.Load() && (event.Type == "invoice.finalized" || strings.Contains(url, "broken")) {
		return &commands.Rejection{Status: http.StatusBadRequest, Reason: markup, Final: true}
	}
	if _, repeat := e.accepted.LoadOrStore(event.Position, true); !repeat {
		e.count.Add(1)
	}
	return nil
}

func (s *site) runRelays(t *testing.T) {
	var relays sync.WaitGroup
	relays.Go(func() { s.config.Service.RunRelays(t.Context()) })
	t.Cleanup(relays.Wait)
}

func (s *site) finalizeMany(count int) {
	var lines strings.Builder
	for i := range count {
		fmt.Fprintf(&lines, `{"id":"inv_%d","customer_id":"cus_%d","currency":"EUR","lines":[{"id":"a","amount":100}]}`+"\n", i, i)
	}
	s.OK("POST /v1/invoices/batch", lines.String())
}

func (s *site) awaitDeliveries(t *testing.T, id, fields, want string) {
	t.Helper()
	testkit.Eventually(t, fields+" to be "+want, func() bool { return s.OK("GET /v1/webhooks/"+id+"/deliveries", "").Get(fields).Raw == want })
}

func TestBrowserShowsTheHealthOfWebhooksInTheListAndOnTheOverview(t *testing.T) {
	t.Parallel()
	receiver := new(pickyEndpoint)
	s := newSiteWith(t, commands.Outlets{Webhooks: receiver})
	s.runRelays(t)
	broken := s.OK("POST /v1/webhooks", `{"url": "https://broken.invalid", "description": "CRM"}`).Get("id").Str
	picky := s.OK("POST /v1/webhooks", `{"url": "https://picky.invalid", "description": "Warehouse"}`).Get("id").Str
	s.OK("POST /v1/webhooks", `{"url": "https://fine.invalid", "description": "Mailer", "types": ["subscription.created"]}`)
	s.finalizeMany(1)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "cus_1"}`)
	s.awaitDeliveries(t, broken, "[lag,health]", `[0,"failing"]`)
	s.awaitDeliveries(t, picky, "[lag,health]", `[0,"degraded"]`)

	b := newBrowser(t, s, testkit.AdminKey)
	lastError := "Last error: answered 400: " + markup
	b.Shows("Webhooks that need attention", "CRM 2 failed events. "+lastError+" Failing", "Warehouse 1 failed event. "+lastError+" Degraded")
	if strings.Contains(b.Text(), "Mailer") {
		t.Error("the overview lists a healthy webhook")
	}
	b.Screenshots("webhook-overview")
	b.Press("Webhooks")
	b.Shows("CRM 2 failed events. "+lastError+" All Failing", "All Degraded", "Mailer 1 type Active")
	if colours := browsertest.Evaluate[int](b, `new Set([...document.querySelectorAll("td .badge")].map(b => getComputedStyle(b).color)).size`); colours != 3 {
		t.Errorf("the three badges have %d colours", colours)
	}
	b.Screenshots("webhook-list")
	_, auditor := s.newKey("auditor")
	if text := s.signIn(auditor).get("").text(); strings.Contains(text, "CRM") || strings.Contains(text, "webhooks") {
		t.Errorf("an auditor is told of webhooks: %s", text)
	}

	receiver.mended.Store(true)
	b.Open("")
	b.Press("CRM")
	b.Shows("CRM Failing", "The endpoint is not accepting events.")
	b.Screenshots("webhook-failing")
	b.Press("Send them again")
	s.OK("POST /v1/webhooks/"+picky+"/pause", "")
	s.awaitDeliveries(t, broken, "health", `"healthy"`)
	if b.Open(""); strings.Contains(b.Text(), "need attention") {
		t.Errorf("the overview lists a mended or a paused webhook: %s", b.Text())
	}
}

func TestBrowserSendsAgainMoreFailuresThanAreListed(t *testing.T) {
	t.Parallel()
	receiver := new(pickyEndpoint)
	s := newSiteWith(t, commands.Outlets{Webhooks: receiver})
	s.runRelays(t)
	id := s.OK("POST /v1/webhooks", `{"url": "https://picky.invalid", "concurrency": 32}`).Get("id").Str
	s.finalizeMany(350)
	s.awaitDeliveries(t, id, "[failed.#,unlisted]", "[300,50]")

	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("webhooks/" + id)
	b.Shows("Failed 350", "The list shows 300 of the 350 failed events.")
	receiver.mended.Store(true)
	b.Press("Send them again")
	s.awaitDeliveries(t, id, "[failed.#,unlisted,health]", `[0,"healthy"]`)
	if got := receiver.count.Load(); got != 350 {
		t.Errorf("the endpoint got %d of 350 events", got)
	}
}

// The release kept only the position of the first failure that dropped off the list.
func TestBrowserSendsAgainFailuresThatAreNotTracked(t *testing.T) {
	t.Parallel()
	receiver := new(pickyEndpoint)
	receiver.mended.Store(true)
	store, s := testkit.NewStore(t), newSite(t)
	config := s.config
	config.Service = testkit.Start(t, commands.Config{Now: s.clock.Now, Store: store, Outlets: commands.Outlets{Webhooks: receiver}})
	s = serve(t, s.clock, config)
	id := s.OK("POST /v1/webhooks", `{"url": "https://picky.invalid"}`).Get("id").Str
	s.finalizeMany(5)
	_, err := store.Swap(t.Context(), commands.Slot{Name: "cursor/" + id, Value: []byte(`{"cursor": 6, "obeyed": 1, "unlisted_from": 4,
		"failed": [{"position": 3, "type": "invoice.finalized", "attempts": 80, "error": "answered 500", "next_attempt_at": null}]}`)})
	if err != nil {
		t.Fatal(err)
	}
	s.runRelays(t)

	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("webhooks/" + id)
	b.Shows("Failed 1+", "sends every event from event 3 on: up to 4 events")
	b.Screenshots("webhook-untracked")
	b.Press("Send them again")
	b.Shows("Every event from event 3 on will be sent again shortly.")
	s.awaitDeliveries(t, id, "[lag,health]", `[0,"healthy"]`)
	if got := receiver.count.Load(); got != 4 {
		t.Errorf("the endpoint got %d of 4 events", got)
	}
}
