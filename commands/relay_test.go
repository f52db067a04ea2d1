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

// A batchReceiver takes half of the events that it is offered, as a broker with the rest in flight does.
type batchReceiver struct{ *receiver }

func (r batchReceiver) DeliverBatch(ctx context.Context, events []commands.Event) (int, error) {
	half := (len(events) + 1) / 2
	for _, event := range events[:half] {
		_ = r.Deliver(ctx, event)
	}
	return half, nil
}

func at(position int64) func(commands.Event) bool {
	return func(e commands.Event) bool { return e.Position == position }
}

func TestAnEditedEventIsWithheldUntilTheStoreIsRepaired(t *testing.T) {
	for name, c := range map[string]struct {
		inOrder   bool
		rehashed  int
		inBatches bool
	}{
		"edited, in order": {true, 0, false}, "rehashed, in order": {true, 1, false}, "edited": {false, 0, false}, "rehashed": {false, 1, false},
		"edited, in batches": {true, 0, true}, "rehashed, in batches": {true, 1, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const edited, last = 4, 7
			store, to := &editedStore{Store: testkit.NewStore(t), pageSize: 100}, new(receiver)
			out := commands.Integration{Name: "out", Destination: to, InOrder: c.inOrder}
			if c.inBatches {
				out.Destination = batchReceiver{to}
			}
			service := testkit.Start(t, commands.Config{Store: store, Outlets: commands.Outlets{Integrations: []commands.Integration{out}}})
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

func TestABatchThatIsFilledAgainGivesEachEventOnceAndInOrder(t *testing.T) {
	t.Parallel()
	const invoices = 200
	to := batchReceiver{new(receiver)}
	store := &editedStore{Store: testkit.NewStore(t), pageSize: 30} // so that a batch takes several reads
	service := testkit.Start(t, commands.Config{Store: store, Outlets: commands.Outlets{
		Integrations: []commands.Integration{{Name: "out", Destination: to, InOrder: true}},
	}})
	var (
		relays sync.WaitGroup
		want   []int64
	)
	t.Cleanup(relays.Wait)
	for i := range invoices {
		if i == invoices/2 {
			relays.Go(func() { service.RunRelays(t.Context()) })
		}
		_, err := service.FinalizeInvoice(t.Context(), testkit.Admin, billOf(fmt.Sprint(i), 1))
		wantCode(t, err, "")
		if want = append(want, service.Position()); i%7 == 0 { // its event is not published
			_, err = service.CreateAPIKey(t.Context(), testkit.Admin, testkit.Request[domain.APIKeyRequest](t, `{"name": "Billing", "role": "billing"}`))
			wantCode(t, err, "")
		}
	}
	testkit.Eventually(t, "the cursor to reach the end", func() bool {
		answer, err := service.Integrations(t.Context(), testkit.Admin)
		return err == nil && answer.Value.Data[0].Cursor == service.Position()
	})
	to.mu.Lock()
	defer to.mu.Unlock()
	if !slices.EqualFunc(to.events, want, func(e commands.Event, position int64) bool { return e.Position == position }) {
		t.Errorf("got %d events, and want those at %v", len(to.events), want)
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
