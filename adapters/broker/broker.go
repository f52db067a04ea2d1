// Package broker joins a ledger to RabbitMQ or NATS JetStream through Watermill:
// events go out, and commands come in and get their results.
package broker

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
)

const (
	dialTimeout    = 3 * time.Second
	confirmTimeout = 5 * time.Second
	reconnectWait  = 500 * time.Millisecond
	closeTimeout   = 2 * time.Second

	contentTypeKey = "content-type"
)

// validPrefix is what both brokers take in a name. NATS takes no dot in a stream's.
var validPrefix = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,99}$`)

// A transport is one kind of broker. It connects when first used and again after
// an outage, and makes each topic, so that no message falls on the floor. One
// goroutine at a time may use it.
type transport interface {
	// publish returns nil only once the broker has confirmed the message.
	publish(ctx context.Context, topic string, m *message.Message) error
	// subscriber gives a topic's messages one at a time, and again until each is acked.
	subscriber(topic string) (message.Subscriber, error)
	close()
}

// Config says where a ledger's messages go.
type Config struct {
	URL    string
	Prefix string // of the names of the topics
	Ledger string
	Logger *slog.Logger
}

// A Broker is a [commands.Destination], and a source of commands.
type Broker struct {
	config Config
	// Each user has its own transport: RabbitMQ blocks a whole connection that publishes too fast.
	newTransport func() transport
	events       transport
}

// New checks the config and does not connect, so that a broker's outage does not keep the service from starting.
func New(config Config) (*Broker, error) {
	if !validPrefix.MatchString(config.Prefix) {
		return nil, fmt.Errorf("the prefix %q must be up to 100 letters, digits, - and _", config.Prefix)
	}
	// No error quotes the URL, which may hold a password.
	address, err := url.Parse(config.URL)
	if err != nil || address.Host == "" || strings.Contains(address.Path+address.RawQuery+address.Fragment, "@") {
		return nil, errors.New("the URL must be like amqp://USER:PASSWORD@HOST or nats://HOST, with @ / ? # in a password percent-encoded")
	}
	b := &Broker{config: config}
	switch address.Scheme {
	case "amqp", "amqps":
		b.newTransport = func() transport {
			return &rabbit{url: config.URL, logger: &serialLogger{LoggerAdapter: b.watermillLogger()}}
		}
	case "nats", "tls":
		b.newTransport = func() transport { return &jetStream{url: config.URL, logger: b.watermillLogger()} }
	default:
		return nil, errors.New("the URL must start with amqp://, amqps://, nats:// or tls://")
	}
	b.events = b.newTransport()
	return b, nil
}

func (b *Broker) topic(name string) string { return b.config.Prefix + "_" + name }

func (b *Broker) watermillLogger() watermill.LoggerAdapter {
	return watermill.NewSlogLoggerWithLevelMapping(b.config.Logger, map[slog.Level]slog.Level{slog.LevelInfo: slog.LevelDebug, slog.LevelError: slog.LevelWarn})
}

// Wants implements [commands.Destination].
func (*Broker) Wants(commands.Event) bool { return true }

// Deliver implements [commands.Destination], for one goroutine at a time.
func (b *Broker) Deliver(ctx context.Context, event commands.Event) error {
	body, err := wire.CloudEvent(b.config.Ledger, event)
	if err != nil {
		return err
	}
	m := message.NewMessage(event.ID.String(), body)
	m.Metadata = message.Metadata{contentTypeKey: wire.CloudEventMediaType, "type": string(event.Type), "position": strconv.FormatInt(event.Position, 10)}
	return b.events.publish(ctx, b.topic("events"), m)
}

// Close ends the connection that events go out on.
func (b *Broker) Close() { b.events.close() }
