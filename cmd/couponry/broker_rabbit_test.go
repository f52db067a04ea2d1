package main

import (
	"regexp"
	"strconv"
	"testing"

	amqp "github.com/rabbitmq/amqp091-go"
	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

var unavailableTries = regexp.MustCompile(`\{command="finalize_invoice",outcome="unavailable"\} (\d+)`)

func TestAQueueWithADeliveryLimitKeepsACommandThroughAnOutage(t *testing.T) {
	if testing.Short() {
		t.Skip("waiting out seven retries takes long; make test-long runs this")
	}
	t.Parallel()
	// This queue drops a message the first time that it is handed back. RabbitMQ 4's default is the twentieth.
	bus, _ := testkit.OpenRabbit(t, map[string]amqp.Table{"commands": {"x-queue-type": "quorum", "x-delivery-limit": 0}})
	toStore := testkit.NewProxy(t, pgtest.URL(t))
	p := serveOn(t, bus, "--store", toStore.URL)
	discounted(p)
	toStore.Down()
	bus.Command(finalizeMessage("patient"))
	testkit.Eventually(t, "seven tries during the outage", func() bool {
		match := unavailableTries.FindStringSubmatch(p.OK("GET /metrics", "").Body)
		if match == nil {
			return false
		}
		tries, err := strconv.Atoi(match[1])
		return err == nil && tries >= 7
	})
	toStore.Up()
	awaitResult(t, bus, "patient", "[status,invoice.applied.#]", "[201,1]")
}

func TestRabbitTopicsDeclaredBeforehandAreUsedAsTheyAre(t *testing.T) {
	t.Parallel()
	bus, channel := testkit.OpenRabbit(t, map[string]amqp.Table{
		"events": {"x-queue-type": "quorum"}, "commands": {"x-single-active-consumer": true},
		"results": {"x-max-length": 100}, "poison": {"x-message-ttl": 60_000},
	})
	mustDo(t, channel.ExchangeDeclare(bus.Topic("events"), amqp.ExchangeTopic, true, false, false, false, nil))
	p := serveOn(t, bus)
	bus.Command(`not JSON`)
	bus.Command(finalizeMessage("first"))
	awaitResult(t, bus, "first", "status", "201")
	awaitReceived(t, bus, "poison", 1)
	awaitInOrder(p, eventsOn(bus))
}

func TestNothingIsLostWhileNoRabbitQueueIsBound(t *testing.T) {
	t.Parallel()
	bus, channel := testkit.OpenRabbit(t, nil)
	p := serveOn(t, bus)
	bus.Command(finalizeMessage("bound"))
	awaitResult(t, bus, "bound", "status", "201")
	awaitInOrder(p, eventsOn(bus))

	for _, topic := range []string{"events", "results"} {
		mustDo(t, channel.QueueUnbind(bus.Topic(topic), "", bus.Topic(topic), nil))
	}
	bus.Command(`{"command":"void_invoice","correlation_id":"unbound","id":"inv_1"}`)
	awaitResult(t, bus, "unbound", "invoice.status", `"void"`)
	awaitInOrder(p, eventsOn(bus))
	awaitField(p, "/v1/integrations", `data.0.attempts.#(error%"*no queue is bound*").type`, "invoice.voided")
}

func TestAFullRabbitQueueHoldsEventsBackWhole(t *testing.T) {
	t.Parallel()
	bus, channel := testkit.OpenRabbit(t, nil)
	// The bus takes whatever reaches its own queues, so this test has a queue under another prefix.
	prefix := bus.Prefix + "_full"
	queue := prefix + "_events"
	_, err := channel.QueueDeclare(queue, true, false, false, false, amqp.Table{"x-max-length": 1, "x-overflow": "reject-publish"})
	mustDo(t, err)
	t.Cleanup(func() {
		_, err := channel.QueueDelete(queue, false, false, false)
		mustDo(t, err)
		mustDo(t, channel.ExchangeDelete(queue, false, false))
	})
	p := serve(t, "--broker", bus.URL, "--broker-prefix", prefix)
	subscribeAs(p, "a", "b")
	awaitField(p, "/v1/integrations", "data.0.attempts.0.error", "RabbitMQ refused the message; a queue may be full")
	for _, id := range []string{"a", "b"} {
		testkit.Eventually(t, "the event of "+id, func() bool {
			delivery, arrived, err := channel.Get(queue, true)
			mustDo(t, err)
			if arrived && gjson.GetBytes(delivery.Body, "data.id").Str != id {
				t.Fatalf("got %s where %s was next", delivery.Body, id)
			}
			return arrived
		})
	}
}
