package broker

import (
	"cmp"
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill-amqp/v3/pkg/amqp"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	amqp091 "github.com/rabbitmq/amqp091-go"
)

// rabbit makes of each topic a fanout exchange and a durable queue of the same
// name. Without the queue, RabbitMQ would confirm messages and drop them.
type rabbit struct {
	url    string
	logger watermill.LoggerAdapter

	conn       *amqp.ConnectionWrapper // once made, it reconnects by itself
	publishers map[string]*amqp.Publisher

	mu     sync.Mutex
	socket net.Conn
}

func (r *rabbit) config() amqp.Config {
	config := amqp.NewDurablePubSubConfig(r.url, amqp.GenerateQueueNameTopicName)
	config.Connection.AmqpConfig = &amqp091.Config{Dial: r.dial, Heartbeat: 10 * time.Second}
	config.Connection.Reconnect = &amqp.ReconnectConfig{
		BackoffInitialInterval: reconnectWait, BackoffRandomizationFactor: 0.5, BackoffMultiplier: 1.5, BackoffMaxInterval: 5 * time.Second,
	}
	config.Marshaler = rabbitMarshaler{}
	config.Publish.ConfirmDelivery, config.Publish.ChannelPoolSize = true, 1
	return config
}

func (r *rabbit) dial(network, address string) (net.Conn, error) {
	socket, err := amqp091.DefaultDial(dialTimeout)(network, address)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.socket = socket
	return socket, err
}

// hangUp is the only way to end a call that RabbitMQ does not answer.
func (r *rabbit) hangUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.socket != nil {
		r.socket.Close()
	}
}

func (r *rabbit) connect() (err error) {
	r.mu.Lock()
	dialled := r.socket != nil
	r.mu.Unlock()
	if r.conn == nil {
		r.conn, err = amqp.NewConnection(r.config().Connection, r.logger)
		r.publishers = map[string]*amqp.Publisher{}
	} else if !dialled || !r.conn.IsConnected() {
		err = errors.New("the connection to RabbitMQ is down")
	}
	return err
}

func (r *rabbit) subscriber(topic string) (message.Subscriber, error) { return r.declare(topic) }

func (r *rabbit) declare(topic string) (*amqp.Subscriber, error) {
	if err := r.connect(); err != nil {
		return nil, err
	}
	subscriber, err := amqp.NewSubscriberWithConnection(r.config(), r.logger, r.conn)
	if err != nil {
		return nil, err
	}
	return subscriber, subscriber.SubscribeInitialize(topic)
}

func (r *rabbit) publish(ctx context.Context, topic string, m *message.Message) (err error) {
	ctx, cancel := context.WithTimeout(ctx, confirmTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, r.hangUp)()

	if err := r.connect(); err != nil {
		return err
	}
	publisher := r.publishers[topic]
	if publisher == nil {
		if _, err := r.declare(topic); err != nil {
			return err
		}
		if publisher, err = amqp.NewPublisherWithConnection(r.config(), r.logger, r.conn); err != nil {
			return err
		}
		r.publishers[topic] = publisher
	}
	if err = publisher.Publish(topic, m); err != nil {
		// Watermill's pool loses its channel if it fails to reopen it, and then blocks for ever.
		delete(r.publishers, topic)
		publisher.Close()
	}
	return err
}

// close does not wait long, since Watermill's Close can hang on a dead connection.
func (r *rabbit) close() {
	if r.conn == nil {
		return
	}
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		r.conn.Close()
	}()
	select {
	case <-closed:
	case <-time.After(closeTimeout):
		r.hangUp()
	}
}

// rabbitMarshaler also uses AMQP's own properties, for clients other than Watermill.
type rabbitMarshaler struct{ amqp.DefaultMarshaler }

func (r rabbitMarshaler) Marshal(m *message.Message) (amqp091.Publishing, error) {
	p, err := r.DefaultMarshaler.Marshal(m)
	p.ContentType, p.Type = shortString(m.Metadata.Get(contentTypeKey)), shortString(m.Metadata.Get("type"))
	p.MessageId, p.CorrelationId = shortString(m.UUID), shortString(middleware.MessageCorrelationID(m))
	return p, err
}

// shortString leaves out what a property cannot hold.
func shortString(text string) string {
	if len(text) > 255 {
		return ""
	}
	return text
}

// Unmarshal takes every message. The default fails at a header that is not text,
// and the message then returns to the head of its queue for ever.
func (rabbitMarshaler) Unmarshal(d amqp091.Delivery) (*message.Message, error) {
	if d.Acknowledger == nil { // Watermill passes on the zero value of a closed channel
		return nil, errors.New("the subscription to RabbitMQ has ended")
	}
	header, _ := d.Headers[middleware.CorrelationIDMetadataKey].(string)
	return incoming(cmp.Or(d.CorrelationId, header), d.Body), nil
}
