package broker_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/broker"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

func TestNewChecksEachServerAndQuotesNoPassword(t *testing.T) {
	for url, valid := range map[string]bool{
		"amqp://u:secret@a:5672/vhost":                    true,
		"amqps://u:sec,ret@a":                             true,
		"nats://u:secret@a:4222,nats://u:secret@b:4222":   true,
		"tls://secret@a, tls://secret@b,":                 true,
		"nats://a:4222,u:secret@b:4222":                   true,
		"nats://u:secret%2C%2F@a,nats://u:secret%2C%2F@b": true,
		"nats://u:secret@a,amqp://u:secret@b":             false,
		"nats://u:secret@a,nats://u:1/secret@b":           false,
		"nats://u:secret,more@a":                          false,
		"nats://u:secret@a,nats://":                       false,
		"amqp://u:secret@a,amqp://u:secret@b":             false,
		"kafka://u:secret@a":                              false,
		"a:4222":                                          false,
		"":                                                false,
	} {
		_, err := broker.New(broker.Config{URL: url, Prefix: "p"})
		if valid != (err == nil) || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: got the error %v, and valid is %v", url, err, valid)
		}
	}
}

// No ledger has events this large. They pass the servers' default limits, so the servers need no setting up.
func TestAnEventOverTheServersLimitIsSentAsAReference(t *testing.T) {
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		limit := 1 << 20
		if strings.HasPrefix(bus.URL, "amqp") {
			limit = 128 << 20 // in RabbitMQ 3, and less in 4
		}
		b, err := broker.New(broker.Config{URL: bus.URL, Prefix: bus.Prefix, Ledger: "default", Logger: slog.New(slog.DiscardHandler)})
		if err != nil {
			t.Fatal(err)
		}
		defer b.Close()
		for i, text := range []string{strings.Repeat("x", limit), "small"} {
			event := commands.Event{Data: []byte(`"` + text + `"`)}
			event.ID, event.Position = uuid.New(), int64(i+1)
			testkit.Eventually(t, "the delivery", func() bool { return b.Deliver(t.Context(), event) == nil })
		}
		testkit.Eventually(t, "both events", func() bool { return len(bus.Received("events")) == 2 })
		for i, want := range []string{`{"dataref":"/v1/events?after=0&limit=1"}`, `{"data":"small"}`} {
			if got := bus.Received("events")[i].Get("{data,dataref}").Raw; got != want {
				t.Errorf("got %.100s, want %s", got, want)
			}
		}
	})
}
