package testkit

import (
	"crypto/rand"
	"errors"
	"slices"
	"strings"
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

// Traceparent is the trace context of every command that a Bus sends.
const Traceparent = "00-7c0f5e1d2b3a49688776655443322110-1a2b3c4d5e6f7081-01"

// A Message is one that a Bus has received.
type Message struct {
	gjson.Result
	PoisonReason string
	Size         int // of its body
	// OriginalSize is the header of a parked message that was cut.
	OriginalSize string
}

// OnBrokers runs a test on RabbitMQ and on NATS, and removes its topics afterwards.
func OnBrokers(t *testing.T, test func(t *testing.T, bus *Bus)) {
	t.Run("rabbitmq", func(t *testing.T) {
		t.Parallel()
		bus, _ := OpenRabbit(t, nil)
		test(t, bus)
	})
	t.Run("nats", func(t *testing.T) {
		t.Parallel()
		bus, _ := OpenNATS(t, map[string]nats.StreamConfig{"events": {}, "commands": {}, "poison": {}})
		test(t, bus)
	})
}

func newBus(url string) *Bus {
	return &Bus{URL: url, Prefix: "couponry_test_" + rand.Text(), received: map[string][]Message{}}
}

// Topic is the full name of events, commands, results or poison.
func (b *Bus) Topic(name string) string { return b.Prefix + "_" + name }

// Received lists what has arrived so far on events, results or poison.
func (b *Bus) Received(topic string) []Message {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.received[topic])
}

func (b *Bus) receive(topic string, body []byte, header func(name string) string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.received[topic] = append(b.received[topic], Message{gjson.ParseBytes(body), header("reason_poisoned"), len(body), header("original_size")})
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// OpenRabbit declares each topic's queue, with the arguments given for it, until the test ends.
func OpenRabbit(t *testing.T, arguments map[string]amqp.Table) (*Bus, *amqp.Channel) {
	b := newBus(ServerURL(t, "COUPONRY_TEST_AMQP", "amqp://guest:guest@127.0.0.1:5672/"))
	conn, err := amqp.Dial(b.URL)
	succeed(t, err)
	t.Cleanup(func() { conn.Close() })
	channel, err := conn.Channel()
	succeed(t, err)
	for _, topic := range topics {
		name := b.Topic(topic)
		// The queue alone is made here: binding it is the service's job.
		_, err := channel.QueueDeclare(name, true, false, false, false, arguments[topic])
		succeed(t, err)
		t.Cleanup(func() {
			_, err := channel.QueueDelete(name, false, false, false)
			succeed(t, err)
			succeed(t, channel.ExchangeDelete(name, false, false))
		})
		if topic == "commands" {
			b.Command = func(body string) {
				succeed(t, channel.Publish("", name, false, false, amqp.Publishing{Body: []byte(body), Headers: amqp.Table{"not-text": 1, "traceparent": Traceparent}}))
			}
			b.LoseCommands = func() {
				_, err := channel.QueueDelete(name, false, false, false)
				succeed(t, err)
				_, err = channel.QueueDeclare(name, true, false, false, false, arguments[topic])
				succeed(t, err)
			}
			continue
		}
		deliveries, err := channel.Consume(name, "", true, false, false, false, nil)
		succeed(t, err)
		go func() {
			for d := range deliveries {
				b.receive(topic, d.Body, func(name string) string {
					text, _ := d.Headers[name].(string)
					return text
				})
			}
		}()
	}
	return b, channel
}

// OpenNATS makes the streams that are given, by topic, and leaves the others for the service to make.
// It removes them all when the test ends.
func OpenNATS(t *testing.T, streams map[string]nats.StreamConfig) (*Bus, nats.JetStreamContext) {
	b := newBus(ServerURL(t, "COUPONRY_TEST_NATS", "nats://127.0.0.1:4222"))
	conn, err := nats.Connect(b.URL)
	succeed(t, err)
	t.Cleanup(conn.Close)
	js, err := conn.JetStream(nats.MaxWait(patience))
	succeed(t, err)
	for _, topic := range slices.Concat(topics, []string{"commands_done"}) {
		name := b.Topic(topic)
		t.Cleanup(func() {
			if err := js.DeleteStream(name); !errors.Is(err, nats.ErrStreamNotFound) {
				succeed(t, err)
			}
		})
		config, given := streams[topic]
		if config.Name = name; given {
			_, err := js.AddStream(&config)
			succeed(t, err)
		}
		receive := func(m *nats.Msg) { b.receive(topic, m.Data, m.Header.Get) }
		switch {
		case strings.HasPrefix(topic, "commands"):
		case given:
			_, err = js.Subscribe(name, receive, nats.OrderedConsumer())
		default:
			_, err = conn.Subscribe(name, receive)
		}
		succeed(t, err)
	}
	awaitCommands := func() {
		Eventually(t, "the stream of commands", func() bool {
			_, err := js.StreamInfo(b.Topic("commands"))
			return err == nil
		})
	}
	b.LoseCommands = func() {
		succeed(t, js.DeleteStream(b.Topic("commands")))
		awaitCommands()
	}
	b.Command = func(body string) {
		awaitCommands()
		_, err := js.PublishMsg(&nats.Msg{Subject: b.Topic("commands"), Data: []byte(body), Header: nats.Header{"Twice": {"a", "b"}, "traceparent": {Traceparent}}})
		succeed(t, err)
	}
	return b, js
}
