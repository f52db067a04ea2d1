package broker

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ThreeDotsLabs/watermill/message"
	amqp091 "github.com/rabbitmq/amqp091-go"
)

var (
	errUnroutable = errors.New("RabbitMQ returned the message, because no queue is bound to its exchange")
	errNacked     = errors.New("RabbitMQ refused the message; a queue may be full")
)

// rabbitSink publishes with RabbitMQ's own client. Watermill's publisher does not
// report a returned message, nor why the broker closed a channel.
type rabbitSink struct {
	url string

	socket   rabbitSocket
	conn     *amqp091.Connection
	channels map[string]*confirmChannel // by topic
}

func (r *rabbitSink) publish(ctx context.Context, topic string, m *message.Message) error {
	ctx, cancel := context.WithTimeout(ctx, confirmTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, r.socket.hangUp)()

	err := r.attempt(topic, m)
	// A queue with a limit in bytes refuses a larger message just as it refuses any when it is full.
	// The size is the cause if the queue also refuses the message while it is empty.
	if errors.Is(err, errNacked) && r.isEmpty(topic) {
		if err = r.attempt(topic, m); errors.Is(err, errNacked) && r.isEmpty(topic) {
			return fmt.Errorf("%w: an empty queue refuses it", errTooLarge)
		}
	}
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("RabbitMQ did not confirm the message: %w", ctx.Err())
	}
	return err
}

func (r *rabbitSink) isEmpty(topic string) bool {
	length, err := queueLength(r.conn, topic)
	return err == nil && length == 0
}

func (r *rabbitSink) attempt(topic string, m *message.Message) error {
	channel, err := r.channel(topic)
	if err != nil {
		return err
	}
	confirmation, err := channel.send(m)
	if err == nil {
		err = channel.await(confirmation)
	}
	if err != nil && !errors.Is(err, errNacked) {
		channel.Close() // the next attempt opens another, and declares the topic again
	}
	return err
}

// channel returns the open channel of a topic, and connects and declares the topic if there is none.
func (r *rabbitSink) channel(topic string) (*confirmChannel, error) {
	if r.conn == nil || r.conn.IsClosed() {
		conn, err := amqp091.DialConfig(r.url, r.socket.config())
		if err != nil {
			return nil, fmt.Errorf("cannot connect to RabbitMQ: %w", err)
		}
		r.conn, r.channels = conn, map[string]*confirmChannel{}
	}
	if channel := r.channels[topic]; channel != nil && !channel.IsClosed() {
		return channel, nil
	}
	if err := declareRabbitTopic(r.conn, topic); err != nil {
		return nil, err
	}
	channel, err := openConfirmChannel(r.conn, topic)
	r.channels[topic] = channel
	return channel, err
}

func (r *rabbitSink) close() {
	if r.conn != nil {
		r.socket.closeWithin(r.conn.Close)
	}
}

// A confirmChannel sends messages to one exchange, and learns what became of each.
type confirmChannel struct {
	*amqp091.Channel
	exchange string
	// returned needs room for every message that is sent and not yet awaited.
	returned chan amqp091.Return
	closed   chan *amqp091.Error
}

func openConfirmChannel(conn *amqp091.Connection, exchange string) (*confirmChannel, error) {
	channel, err := conn.Channel()
	if err != nil {
		return nil, err
	}
	if err := channel.Confirm(false); err != nil {
		return nil, err
	}
	return &confirmChannel{
		Channel: channel, exchange: exchange,
		returned: channel.NotifyReturn(make(chan amqp091.Return, 1)), closed: channel.NotifyClose(make(chan *amqp091.Error, 1)),
	}, nil
}

// send publishes a message as mandatory, so that RabbitMQ returns it if no queue takes it.
func (c *confirmChannel) send(m *message.Message) (*amqp091.DeferredConfirmation, error) {
	publishing, err := rabbitMarshaler{}.Marshal(m)
	if err != nil {
		return nil, err
	}
	confirmation, err := c.PublishWithDeferredConfirm(c.exchange, "", true, false, publishing)
	if err != nil && c.IsClosed() {
		err = c.whyClosed()
	}
	return confirmation, err
}

// await returns nil once a queue has taken a message. Closing the connection ends the wait.
func (c *confirmChannel) await(confirmation *amqp091.DeferredConfirmation) error {
	switch acked := confirmation.Wait(); {
	case len(c.returned) > 0: // RabbitMQ acks a returned message too, after the return
		return errUnroutable
	case acked:
		return nil
	case c.IsClosed():
		return c.whyClosed()
	}
	return errNacked
}

func (c *confirmChannel) whyClosed() error {
	cause := <-c.closed
	switch {
	case cause == nil:
		return amqp091.ErrClosed
	case cause.Code == amqp091.PreconditionFailed && strings.Contains(cause.Reason, "message size"):
		return fmt.Errorf("%w: %w", errTooLarge, cause)
	}
	return cause
}
