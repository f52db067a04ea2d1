package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"time"

	"github.com/go-json-experiment/json"
)

// endpointDelay is how long the webhook's endpoint takes to answer.
const endpointDelay = 50 * time.Millisecond

type webhookRequest struct {
	URL          string `json:"url"`
	FromPosition int    `json:"from_position"`
	Concurrency  int    `json:"concurrency,omitzero"`
}

// measureWebhook counts the events that a slow endpoint takes from a backlog in a fixed time.
func (b *bench) measureWebhook(ctx context.Context) error {
	endpoint := &slowEndpoint{answered: map[string]bool{}}
	receiver := httptest.NewServer(endpoint)
	defer receiver.Close()
	duration := 2 * b.Duration
	return b.withLedger(ctx, setup{customers: b.Customers, flags: []string{"--webhook-allow-private"}}, func(l *ledger) error {
		s := l.servers[0]
		start, err := s.head(ctx)
		if err != nil {
			return err
		}
		// Each invoice has two events, so the backlog is twice what the endpoint can take.
		if _, err := l.fill(ctx, b.Concurrency*int(duration/endpointDelay)); err != nil {
			return err
		}
		webhook := webhookRequest{URL: receiver.URL, FromPosition: start + 1}
		if b.Concurrency > 1 { // 1 is the default, and the first release does not know the field
			webhook.Concurrency = b.Concurrency
		}
		request, err := json.Marshal(webhook)
		if err != nil {
			return err
		}
		if err := s.ask(ctx, "POST /v1/webhooks", string(request), &struct{}{}); err != nil {
			return err
		}
		select {
		case <-time.After(duration):
		case <-ctx.Done():
			return ctx.Err()
		}
		report(fmt.Sprintf("Events to a webhook that answers in %s, with a concurrency of %d", endpointDelay, b.Concurrency),
			"%.0f a second", float64(endpoint.count())/duration.Seconds())
		return nil
	})
}

// A slowEndpoint accepts every event after endpointDelay, and counts each event once.
type slowEndpoint struct {
	mu       sync.Mutex
	answered map[string]bool // by event id
}

func (e *slowEndpoint) ServeHTTP(_ http.ResponseWriter, r *http.Request) {
	if _, err := io.Copy(io.Discard, r.Body); err != nil {
		return
	}
	time.Sleep(endpointDelay)
	e.mu.Lock()
	defer e.mu.Unlock()
	e.answered[r.Header.Get("Webhook-Id")] = true
}

func (e *slowEndpoint) count() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.answered)
}
