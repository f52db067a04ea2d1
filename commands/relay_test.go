package commands_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// A receiver is an integration, or the sender of webhooks, that accepts and keeps every event.
type receiver struct {
	mu       sync.Mutex
	events   []commands.Event
	deadline time.Time // of the last delivery
}

func (*receiver) Wants(commands.Event) bool { return true }

func (r *receiver) Deliver(ctx context.Context, event commands.Event) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.events = append(r.events, event)
	r.deadline, _ = ctx.Deadline()
	return nil
}

func (r *receiver) Send(ctx context.Context, _ string, _ []string, event commands.Event) error {
	return r.Deliver(ctx, event)
}

func (r *receiver) has(wanted func(commands.Event) bool) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.ContainsFunc(r.events, wanted)
}

func at(position int64) func(commands.Event) bool {
	return func(e commands.Event) bool { return e.Position == position }
}

func TestAnEditedEventIsWithheldUntilTheStoreIsRepaired(t *testing.T) {
	for name, c := range map[string]struct {
		inOrder  bool
		rehashed int
	}{"edited, in order": {true, 0}, "rehashed, in order": {true, 1}, "edited": {false, 0}, "rehashed": {false, 1}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const edited, last = 4, 7
			store, to := &editedStore{Store: testkit.NewStore(t), pageSize: 100}, new(receiver)
			service := testkit.Start(t, commands.Config{Store: store, Outlets: commands.Outlets{
				Integrations: []commands.Integration{{Name: "out", Destination: to, InOrder: c.inOrder}},
			}})
			for i := range last {
				_, err := service.FinalizeInvoice(t.Context(), testkit.Admin, billOf(fmt.Sprint(i), 1))
				wantCode(t, err, "")
			}
			log, err := store.Read(t.Context(), 0, 100)
			wantCode(t, err, "")
			store.log.Store(new(forged(log, edited, c.rehashed)))
			var relays sync.WaitGroup
			relays.Go(func() { service.RunRelays(t.Context()) })
			t.Cleanup(relays.Wait)

			testkit.Eventually(t, "an attempt that names the cause", func() bool {
				answer, err := service.Integrations(t.Context(), testkit.Admin)
				return err == nil && slices.ContainsFunc(answer.Value.Data[0].Attempts, func(a commands.Attempt) bool {
					return !a.Delivered && strings.Contains(a.Error, "the stored ledger is damaged")
				})
			})
			if !c.inOrder {
				testkit.Eventually(t, "later events to overtake", func() bool { return to.has(at(last)) })
			}
			if to.has(at(edited)) || !to.has(at(1)) || c.inOrder && to.has(at(last)) {
				t.Error("want the events before the edited one, and in order no others")
			}

			store.log.Store(nil)
			_, err = service.RedeliverIntegration(t.Context(), testkit.Admin, "out", domain.RedeliveryRequest{})
			wantCode(t, err, "")
			for _, record := range log {
				testkit.Eventually(t, fmt.Sprint("event ", record.Position), func() bool { return to.has(at(record.Position)) })
			}
			if to.has(func(e commands.Event) bool { return e.Actor == "forger" }) {
				t.Error("the edited event was delivered")
			}
		})
	}
}

func TestAWebhookHasTheTimeThatStandardWebhooksAdvises(t *testing.T) {
	to := new(receiver)
	service := testkit.Start(t, commands.Config{Outlets: commands.Outlets{Webhooks: to}})
	webhook, err := service.CreateWebhook(t.Context(), testkit.Admin, domain.WebhookRequest{URL: "https://hooks.invalid"})
	wantCode(t, err, "")
	before := time.Now()
	_, err = service.TestWebhook(t.Context(), testkit.Admin, webhook.Value.ID)
	wantCode(t, err, "")
	if to.deadline.Sub(before) < 15*time.Second || time.Until(to.deadline) > 30*time.Second {
		t.Errorf("the endpoint had %v", to.deadline.Sub(before))
	}
}
