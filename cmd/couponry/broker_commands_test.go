package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

// serveOn starts a service that publishes to a bus and takes its commands.
func serveOn(t *testing.T, bus *testkit.Bus, flags ...string) *process {
	t.Helper()
	return serve(t, append(flags, "--broker", bus.URL, "--broker-prefix", bus.Prefix, "--broker-commands")...)
}

func awaitReceived(t *testing.T, bus *testkit.Bus, topic string, count int) []testkit.Message {
	t.Helper()
	testkit.Eventually(t, "messages on "+topic, func() bool { return len(bus.Received(topic)) >= count })
	return bus.Received(topic)
}

func awaitResult(t *testing.T, bus *testkit.Bus, id, fields, want string) {
	t.Helper()
	var got string
	testkit.Eventually(t, "the result of "+id, func() bool {
		for _, m := range bus.Received("results") {
			if m.Get("correlation_id").Str == id {
				got = m.Get(fields).Raw
				return true
			}
		}
		return false
	})
	if got != want {
		t.Errorf("%s: got %s, want %s", id, got, want)
	}
}

func finalizeMessage(correlationID string) string {
	return `{"command":"finalize_invoice","correlation_id":"` + correlationID + `","data":` + invoiceFor("inv_1", "c") + `}`
}

func TestCommandsFromTheBroker(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		bus.Command(`not JSON`)
		p := serveOn(t, bus)
		discounted(p)
		subscribeAs(p, "sub_9")
		bus.Command(finalizeMessage("first"))
		bus.Command(`{"command":"delete_coupon","correlation_id":"x"}`)
		bus.Command(finalizeMessage("again"))
		awaitResult(t, bus, "first", "[status,invoice.applied.#]", "[201,1]")
		awaitResult(t, bus, "again", "[status,invoice.applied.#]", "[200,1]")
		wantRedeemed(p, 1)
		if got := p.OK("GET /v1/events?type=invoice.finalized", "").Get("data.#.[actor,request_id]").Raw; got != `[["broker","first"]]` {
			t.Errorf("recorded as %s", got)
		}

		p.stop()
		bus.Command(`{"command":"void_invoice","correlation_id":"void","id":"inv_1"}`)
		bus.Command(finalizeMessage("late"))
		bus.Command(`{"command":"finalize_invoice","correlation_id":"bad","data":{"id":"inv_2"}}`)
		bus.Command(`{"command":"cancel_subscription","correlation_id":"cancel","id":"sub_9"}`)
		p.start()
		awaitResult(t, bus, "void", "invoice.status", `"void"`)
		awaitResult(t, bus, "late", "[status,error.code]", `[409,"invoice_void"]`)
		awaitResult(t, bus, "bad", "[status,error.code]", `[422,"invalid"]`)
		awaitResult(t, bus, "cancel", "[status,subscription.id]", `[200,"sub_9"]`)
		parked := bus.Received("poison")
		if len(parked) != 2 || !strings.Contains(parked[0].PoisonReason, "JSON") || !strings.Contains(parked[1].PoisonReason, "delete_coupon") {
			t.Errorf("parked: %#v", parked)
		}
	})
}

func TestCreditsAndResumingGoInAndOutThroughTheBroker(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		p, hook := serveOn(t, bus, "--webhook-allow-private"), newEndpoint(t, accepting)
		hook.register(p, "")
		discounted(p)
		p.OK("POST /v1/subscriptions", `{"id":"sub_9","customer_id":"d","discounts":[{"coupon":"TEN"}]}`)
		const note = `"data":{"id":"cn_1","invoice_id":"inv_1","reason":"refund"}`
		bus.Command(finalizeMessage("invoice"))
		steps := []struct{ command, rest, fields, want string }{
			{"issue_credit_note", note, "[status,credit_note.total]", "[201,900]"},
			{"issue_credit_note", note, "[status,credit_note.total]", "[200,900]"},
			{"issue_credit_note", `"id":"inv_1",` + note, "[status,error.errors.0.field]", `[422,"id"]`},
			{"void_invoice", `"id":"inv_1"`, "[status,error.code]", `[409,"invoice_credited"]`},
			{"void_credit_note", `"data":{"id":"cn_1"}`, "[status,error.errors.0.field]", `[422,"id"]`},
			{"void_credit_note", `"id":"cn_1"`, "[status,credit_note.status]", `[200,"void"]`},
			{"finalize_invoice", `"data":{"id":"inv_2","customer_id":"c","currency":"EUR",
				"lines":[{"id":"unused","amount":-500,"credits":{"invoice_id":"inv_1","line_id":"a"}}]}`, "[status,invoice.total]", "[201,-450]"},
			{"void_invoice", `"id":"inv_2"`, "status", "200"},
			{"cancel_subscription", `"id":"sub_9","data":{"at":"2099-01-01"}`, "subscription.canceled_at", `"2099-01-01T00:00:00Z"`},
			{"resume_subscription", `"id":"sub_9"`, "[status,subscription.canceled_at]", "[200,null]"},
		}
		for i, step := range steps {
			bus.Command(fmt.Sprintf(`{"command":%q,"correlation_id":"%d",%s}`, step.command, i, step.rest))
		}
		for i, step := range steps {
			awaitResult(t, bus, strconv.Itoa(i), step.fields, step.want)
		}

		awaitInOrder(p, eventsOn(bus))
		awaitInOrder(p, func() (events []gjson.Result) {
			for _, delivery := range hook.accepted() {
				events = append(events, delivery.Result)
			}
			return events
		})
		for _, want := range []string{
			"credit_note.issued", "credit_note.voided", "invoice.prorated", "invoice.proration_voided",
			"coupon.redemption_credited", "coupon.redemption_credit_voided", "subscription.resumed", "discount.extended",
		} {
			if !slices.ContainsFunc(eventsOn(bus)(), func(event gjson.Result) bool { return event.Get("type").Str == want }) {
				t.Errorf("no %s was published", want)
			}
		}
	})
}

func TestAnOversizedCommandIsParkedAndTheNextOneRuns(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		serveOn(t, bus)
		bus.Command(finalizeMessage("huge") + strings.Repeat(" ", 1<<20-2<<10)) // as large as NATS takes
		bus.Command(finalizeMessage("next"))
		awaitResult(t, bus, "next", "status", "201")
		awaitReceived(t, bus, "poison", 1)
		if reason := bus.Received("poison")[0].PoisonReason; !strings.Contains(reason, "limit") {
			t.Errorf("parked as %q", reason)
		}
	})
}

func TestBrokerCommandOutlastsOutages(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		toStore, toBroker := testkit.NewProxy(t, pgtest.URL(t)), testkit.NewProxy(t, bus.URL)
		p := serve(t, "--store", toStore.URL, "--broker", toBroker.URL, "--broker-prefix", bus.Prefix, "--broker-commands")
		discounted(p)
		toStore.Down()
		bus.Command(finalizeMessage("patient"))
		testkit.Eventually(t, "a try during the outage", func() bool {
			return strings.Contains(p.OK("GET /metrics", "").Body, `{command="finalize_invoice",outcome="unavailable"}`)
		})
		toStore.Up()
		awaitResult(t, bus, "patient", "invoice.applied.#", "1")
		toBroker.Cut()
		bus.Command(finalizeMessage("reconnected"))
		awaitResult(t, bus, "reconnected", "status", "200")
		if parked := bus.Received("poison"); len(parked) > 0 {
			t.Errorf("parked: %#v", parked)
		}
	})
}

func TestCommandsResumeAfterTheBrokerLosesTheirTopic(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		serveOn(t, bus)
		bus.Command(finalizeMessage("before"))
		awaitResult(t, bus, "before", "status", "201")
		bus.LoseCommands()
		bus.Command(finalizeMessage("after"))
		awaitResult(t, bus, "after", "status", "200")

		bus.Command(`not JSON`) // it arrives behind anything parked earlier
		awaitReceived(t, bus, "poison", 1)
		if first := bus.Received("poison")[0]; !strings.Contains(first.PoisonReason, "invalid character") {
			t.Errorf("a message that nobody sent was parked: %#v", first)
		}
	})
}

func TestABrokerCommandsIDMustBeInItsPlace(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		p := serveOn(t, bus)
		bus.Command(`{"command":"void_invoice","correlation_id":"inside","data":{"id":"inv_1"}}`)
		bus.Command(`{"command":"cancel_subscription","correlation_id":"none"}`)
		bus.Command(`{"command":"finalize_invoice","correlation_id":"two","id":"inv_2","data":` + invoiceFor("inv_1", "c") + `}`)
		awaitResult(t, bus, "inside", "[status,error.detail]", `[422,"id is required, beside command and not inside data"]`)
		awaitResult(t, bus, "none", "[status,error.errors.0.field]", `[422,"id"]`)
		awaitResult(t, bus, "two", "[status,error.detail]", `[422,"id must be left out, or be the same as the id in data"]`)
		p.Refused(404, "not_found", "GET /v1/invoices/inv_1", "")
	})
}
