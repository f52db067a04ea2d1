package broker

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/ThreeDotsLabs/watermill-amqp/v3/pkg/amqp"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	amqp091 "github.com/rabbitmq/amqp091-go"
)

// declareRabbitTopic declares a fanout exchange and a durable queue with the topic's name, and
// binds them. If either exists it is left as it is, because RabbitMQ refuses a declaration with
// different arguments.
func declareRabbitTopic(conn *amqp091.Connection, topic string) error {
	_, err := queueLength(conn, topic)
	if hasCode(err, amqp091.NotFound) {
		err = onChannel(conn, func(channel *amqp091.Channel) error {
			_, err := channel.QueueDeclare(topic, true, false, false, false, nil)
			return err
		})
	}
	if err != nil {
		return fmt.Errorf("cannot declare the queue: %w", err)
	}
	err = onChannel(conn, func(channel *amqp091.Channel) error {
		return channel.ExchangeDeclarePassive(topic, amqp091.ExchangeFanout, true, false, false, false, nil)
	})
	if hasCode(err, amqp091.NotFound) {
		err = onChannel(conn, func(channel *amqp091.Channel) error {
			return channel.ExchangeDeclare(topic, amqp091.ExchangeFanout, true, false, false, false, nil)
		})
	}
	if err != nil {
		return fmt.Errorf("cannot declare the exchange: %w", err)
	}
	return onChannel(conn, func(channel *amqp091.Channel) error { return channel.QueueBind(topic, "", topic, false, nil) })
}

func queueLength(conn *amqp091.Connection, name string) (length int, err error) {
	err = onChannel(conn, func(channel *amqp091.Channel) error {
		queue, err := channel.QueueDeclarePassive(name, true, false, false, false, nil)
		length = queue.Messages
		return err
	})
	return length, err
}

// onChannel gives a call a channel of its own, since RabbitMQ closes the channel of any call that it refuses.
func onChannel(conn *amqp091.Connection, call func(*amqp091.Channel) error) error {
	channel, err := conn.Channel()
	if err != nil {
		return err
	}
	defer channel.Close()
	return call(channel)
}

func hasCode(err error, code int) bool {
	refusal, ok := errors.AsType[*amqp091.Error](err)
	return ok && refusal.Code == code
}

// rabbitMarshaler also uses AMQP's own properties, for clients other than Watermill.
type rabbitMarshaler struct{ amqp.DefaultMarshaler }

func (r rabbitMarshaler) Marshal(m *message.Message) (amqp091.Publishing, error) {
	p, err := r.DefaultMarshaler.Marshal(m)
	p.ContentType, p.Type = shortString(m.Metadata.Get(contentTypeKey)), shortString(m.Metadata.Get("type"))
	p.MessageId, p.CorrelationId = shortString(m.UUID), shortString(middleware.MessageCorrelationID(m))
	return p, err
}

// shortString returns the text, or "" if it is too long for an AMQP property.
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
	traceparent, _ := d.Headers[traceparentKey].(string)
	return incoming(cmp.Or(d.CorrelationId, header), traceparent, d.Body), nil
}
