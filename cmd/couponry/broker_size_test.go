package main

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	amqp "github.com/rabbitmq/amqp091-go"

	"github.com/couponry/couponry/adapters/testkit"
)

const smallLimit = 8 << 10

// onSmallBrokers runs a test for each way that a topic can be limited to messages of smallLimit bytes.
func onSmallBrokers(t *testing.T, test func(t *testing.T, bus *testkit.Bus)) {
	t.Run("rabbitmq", func(t *testing.T) {
		t.Parallel()
		small := amqp.Table{"x-max-length-bytes": smallLimit, "x-overflow": "reject-publish"}
		bus, _ := testkit.OpenRabbit(t, map[string]amqp.Table{"events": small, "results": small, "poison": small})
		test(t, bus)
	})
	for name, small := range map[string]nats.StreamConfig{"nats max_msg_size": {MaxMsgSize: smallLimit}, "nats max_bytes": {MaxBytes: smallLimit}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bus, _ := testkit.OpenNATS(t, map[string]nats.StreamConfig{"events": small, "results": small, "poison": small})
			test(t, bus)
		})
	}
}

// longInvoice has enough lines that its event and its result pass smallLimit.
func longInvoice(amount string) string {
	lines := make([]string, 200)
	for i := range lines {
		lines[i] = fmt.Sprintf(`{"id":"line_%050d","amount":%s}`, i, amount)
	}
	return `{"id":"long","customer_id":"c","currency":"EUR","lines":[` + strings.Join(lines, ",") + `]}`
}

func TestAnEventTooLargeForTheBrokerIsSentAsAReference(t *testing.T) {
	t.Parallel()
	onSmallBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		p := serveOn(t, bus)
		p.OK("POST /v1/invoices", longInvoice("100"))
		subscribeAs(p, "after")
		awaitInOrder(p, eventsOn(bus))
		events := bus.Received("events")
		reference, whole := events[0], events[len(events)-1]
		if reference.Get("data").Exists() || whole.Get("data.id").Str != "after" || whole.Get("dataref").Exists() {
			t.Fatalf("got %s and then %s", reference.Raw, whole.Raw)
		}
		awaitField(p, "/v1/integrations", "data.0.attempts.#(without_data==true)#.[position,delivered]", "[[1,true]]")
		got := p.OK("GET "+reference.Get("dataref").Str, "").Get("data.#.[id,data.lines.#]").Raw
		if want := `[[` + reference.Get("id").Raw + `,200]]`; got != want {
			t.Errorf("dataref gives %s, want %s", got, want)
		}
	})
}

func TestAnswersTooLargeForTheBrokerAreShortened(t *testing.T) {
	t.Parallel()
	onSmallBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		serveOn(t, bus)
		bus.Command(`{"command":"finalize_invoice","correlation_id":"long","data":` + longInvoice("100") + `}`)
		bus.Command(`{"command":"finalize_invoice","correlation_id":"bad","data":` + longInvoice(`1,"`+strings.Repeat("x", 200)+`":1`) + `}`)
		bus.Command(strings.Repeat("x", 5*smallLimit))
		bus.Command(finalizeMessage("next"))
		awaitResult(t, bus, "long", "{status,position,invoice}", `{"status":201,"position":1}`)
		awaitResult(t, bus, "bad", "[status,error.code,error.errors]", `[422,"invalid"]`)
		awaitResult(t, bus, "next", "invoice.id", `"inv_1"`)
		parked := awaitReceived(t, bus, "poison", 1)[0]
		if parked.Size == 0 || parked.Size > smallLimit || parked.OriginalSize != strconv.Itoa(5*smallLimit) || !strings.Contains(parked.PoisonReason, "JSON") {
			t.Errorf("parked %d bytes of %s, as %q", parked.Size, parked.OriginalSize, parked.PoisonReason)
		}
	})
}
