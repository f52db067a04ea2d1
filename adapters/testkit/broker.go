package testkit

import (
	"crypto/rand"
	"slices"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	amqp "github.com/rabbitmq/amqp091-go"
	"github.com/tidwall/gjson"
)

var topics = []string{"events", "commands", "results", "poison"}

// A Bus is a billing system's side of a real broker, under a prefix of its own.
// It uses the broker's own client, as a system without Watermill would.
type Bus struct {
	URL, Prefix string
	// Command sends a body to the commands topic.
	Command func(body string)
	// LoseCommands deletes the commands topic, and returns when it can be sent to again.
	LoseCommands func()

	mu       sync.Mutex
	received map[string][]Message
}

// A Message is one that a Bus has received.
type Message struct {
	gjson.Result
	PoisonReason string
}

// OnBrokers runs a test on RabbitMQ and on NATS, and removes its topics afterwards.
func OnBrokers(t *testing.T, test func(t *testing.T, bus *Bus)) {
	for name, open := range map[string]func(*Bus, *testing.T){"rabbitmq": (*Bus).openRabbit, "nats": (*Bus).openNATS} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bus := &Bus{Prefix: "couponry_test_" + rand.Text(), received: map[string][]Message{}}
			open(bus, t)
			test(t, bus)
		})
	}
}

// Received lists what has arrived so far on events, results or poison.
func (b *Bus) Received(topic string) []Message {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.received[topic])
}

func (b *Bus) receive(topic string, body []byte, reason string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.received[topic] = append(b.received[topic], Message{gjson.ParseBytes(body), reason})
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (b *Bus) openRabbit(t *testing.T) {
	b.URL = ServerURL(t, "COUPONRY_TEST_AMQP", "amqp://guest:guest@127.0.0.1:5672/")
	conn, err := amqp.Dial(b.URL)
	succeed(t, err)
	t.Cleanup(func() { conn.Close() })
	channel, err := conn.Channel()
	succeed(t, err)
	for _, topic := range topics {
		name := b.Prefix + "_" + topic
		// The queue alone is made here: binding it is the service's job.
		_, err := channel.QueueDeclare(name, true, false, false, false, nil)
		succeed(t, err)
		t.Cleanup(func() {
			_, err := channel.QueueDelete(name, false, false, false)
			succeed(t, err)
			succeed(t, channel.ExchangeDelete(name, false, false))
		})
		if topic == "commands" {
			b.Command = func(body string) {
				succeed(t, channel.Publish("", name, false, false, amqp.Publishing{Body: []byte(body), Headers: amqp.Table{"not-text": 1}}))
			}
			b.LoseCommands = func() {
				_, err := channel.QueueDelete(name, false, false, false)
				succeed(t, err)
				_, err = channel.QueueDeclare(name, true, false, false, false, nil)
				succeed(t, err)
			}
			continue
		}
		deliveries, err := channel.Consume(name, "", true, false, false, false, nil)
		succeed(t, err)
		go func() {
			for d := range deliveries {
				reason, _ := d.Headers["reason_poisoned"].(string)
				b.receive(topic, d.Body, reason)
			}
		}()
	}
}

func (b *Bus) openNATS(t *testing.T) {
	b.URL = ServerURL(t, "COUPONRY_TEST_NATS", "nats://127.0.0.1:4222")
	conn, err := nats.Connect(b.URL)
	succeed(t, err)
	t.Cleanup(conn.Close)
	js, err := conn.JetStream(nats.MaxWait(patience))
	succeed(t, err)
	for _, topic := range topics {
		name := b.Prefix + "_" + topic
		if topic == "results" { // left for the service to make
			_, err = conn.Subscribe(name, func(m *nats.Msg) { b.receive(topic, m.Data, "") })
			succeed(t, err)
			t.Cleanup(func() { _ = js.DeleteStream(name) }) // not every test has results
			continue
		}
		_, err := js.AddStream(&nats.StreamConfig{Name: name})
		succeed(t, err)
		t.Cleanup(func() { succeed(t, js.DeleteStream(name)) })
		if topic == "commands" {
			continue
		}
		_, err = js.Subscribe(name, func(m *nats.Msg) { b.receive(topic, m.Data, m.Header.Get("reason_poisoned")) }, nats.OrderedConsumer())
		succeed(t, err)
	}
	b.LoseCommands = func() {
		succeed(t, js.DeleteStream(b.Prefix+"_commands"))
		Eventually(t, "the service to make the stream again", func() bool {
			_, err := js.StreamInfo(b.Prefix + "_commands")
			return err == nil
		})
	}
	b.Command = func(body string) {
		_, err := js.PublishMsg(&nats.Msg{Subject: b.Prefix + "_commands", Data: []byte(body), Header: nats.Header{"Twice": {"a", "b"}}})
		succeed(t, err)
	}
}
