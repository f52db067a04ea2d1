package main

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/couponry/couponry/adapters/testkit"
)

// voidThenFinalize sends a void that is refused and then the invoice that it names, and waits until both are acked.
// Running the two again would void the invoice.
func voidThenFinalize(t *testing.T, bus *testkit.Bus, js nats.JetStreamContext) {
	t.Helper()
	bus.Command(`{"command":"void_invoice","correlation_id":"early","id":"inv_1"}`)
	bus.Command(finalizeMessage("live"))
	awaitResult(t, bus, "early", "status", "404")
	awaitResult(t, bus, "live", "status", "201")
	testkit.Eventually(t, "the acks", func() bool {
		consumer, err := js.ConsumerInfo(bus.Topic("commands"), "couponry")
		return err == nil && consumer.AckFloor.Stream == 2
	})
}

// wantNoReplay wants the result of the command "next" to follow straight on those of voidThenFinalize.
func wantNoReplay(t *testing.T, bus *testkit.Bus) {
	t.Helper()
	awaitResult(t, bus, "next", "[status,invoice.status]", `[200,"finalized"]`)
	var got []string
	for _, m := range bus.Received("results") {
		got = append(got, m.Get("correlation_id").Str)
	}
	if want := []string{"early", "live", "next"}; !slices.Equal(got, want) {
		t.Errorf("got the results %v, want %v", got, want)
	}
}

func TestALostNATSConsumerRunsNoCommandAgain(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		streams   map[string]nats.StreamConfig
		retention nats.RetentionPolicy
		kept      uint64
	}{
		"the service makes the stream": {nil, nats.WorkQueuePolicy, 0},
		"the stream keeps commands":    {map[string]nats.StreamConfig{"commands": {}}, nats.LimitsPolicy, 3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bus, js := testkit.OpenNATS(t, test.streams)
			serveOn(t, bus)
			voidThenFinalize(t, bus, js)
			mustDo(t, js.DeleteConsumer(bus.Topic("commands"), "couponry"))
			bus.Command(finalizeMessage("next"))
			wantNoReplay(t, bus)
			testkit.Eventually(t, "the stream to hold what its retention says", func() bool {
				stream, err := js.StreamInfo(bus.Topic("commands"))
				return err == nil && stream.Config.Retention == test.retention && stream.State.Msgs == test.kept
			})
		})
	}
}

// stoppedWithoutBookmark leaves NATS as the first release did: a stream that keeps handled commands, and their consumer.
func stoppedWithoutBookmark(t *testing.T) (*process, *testkit.Bus, nats.JetStreamContext) {
	t.Helper()
	bus, js := testkit.OpenNATS(t, map[string]nats.StreamConfig{"commands": {}})
	p := serveOn(t, bus)
	voidThenFinalize(t, bus, js)
	p.stop()
	mustDo(t, js.DeleteStream(bus.Topic("commands_done")))
	return p, bus, js
}

func TestAnUpgradeBookmarksWhatTheNATSConsumerHasAcked(t *testing.T) {
	t.Parallel()
	p, bus, js := stoppedWithoutBookmark(t)
	p.start()
	testkit.Eventually(t, "the bookmark", func() bool {
		_, err := js.GetLastMsg(bus.Topic("commands_done"), bus.Topic("commands_done"))
		return err == nil
	})
	p.stop()
	mustDo(t, js.DeleteConsumer(bus.Topic("commands"), "couponry"))
	bus.Command(finalizeMessage("next"))
	p.start()
	wantNoReplay(t, bus)
}

func TestNATSCommandsWaitWhenNothingSaysWhichHaveRun(t *testing.T) {
	t.Parallel()
	p, bus, js := stoppedWithoutBookmark(t)
	mustDo(t, js.DeleteConsumer(bus.Topic("commands"), "couponry"))
	bus.Command(finalizeMessage("next"))
	p.start()
	testkit.Eventually(t, "the warning", func() bool {
		return strings.Contains(p.output.String(), "publish the sequence of the last one that ran to "+bus.Topic("commands_done"))
	})
	_, err := js.Publish(bus.Topic("commands_done"), []byte("2"))
	mustDo(t, err)
	wantNoReplay(t, bus)
}

func TestTheBookmarkOfADeletedNATSStreamSkipsNoCommand(t *testing.T) {
	t.Parallel()
	bus, js := testkit.OpenNATS(t, map[string]nats.StreamConfig{"commands": {}})
	p := serveOn(t, bus)
	voidThenFinalize(t, bus, js)
	p.stop()
	mustDo(t, js.DeleteStream(bus.Topic("commands")))
	_, err := js.AddStream(&nats.StreamConfig{Name: bus.Topic("commands")})
	mustDo(t, err)
	bus.Command(finalizeMessage("next"))
	p.start()
	wantNoReplay(t, bus)
}

func TestNATSTakesAListOfServersWithPasswords(t *testing.T) {
	t.Parallel()
	bus, _ := testkit.OpenNATS(t, nil)
	down := testkit.NewProxy(t, bus.URL)
	down.Down()
	var servers []string
	for _, server := range []string{down.URL, bus.URL} {
		address, err := url.Parse(server)
		mustDo(t, err)
		if address.User == nil { // a server without users ignores them
			address.User = url.UserPassword("couponry", "p@ss/word")
		}
		servers = append(servers, address.String())
	}
	p := serve(t, "--broker", strings.Join(servers, ","), "--broker-prefix", bus.Prefix)
	subscribeAs(p, "a")
	awaitInOrder(p, eventsOn(bus))
}

func TestNATSMessagesHaveTheirContentTypeInBothSpellings(t *testing.T) {
	t.Parallel()
	bus, js := testkit.OpenNATS(t, map[string]nats.StreamConfig{"events": {}, "results": {}})
	serveOn(t, bus)
	bus.Command(finalizeMessage("first"))
	for topic, want := range map[string]string{"events": "application/cloudevents+json", "results": "application/json"} {
		awaitReceived(t, bus, topic, 1)
		m, err := js.GetMsg(bus.Topic(topic), 1)
		mustDo(t, err)
		if m.Header.Get("Content-Type") != want || m.Header.Get("content-type") != want {
			t.Errorf("%s: got the headers %v, want the content type %s", topic, m.Header, want)
		}
	}
}
