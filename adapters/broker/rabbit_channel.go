package broker

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ThreeDotsLabs/watermill/message"
	amqp091 "github.com/rabbitmq/amqp091-go"
)

// A confirmChannel sends messages to one exchange, and learns what became of each.
type confirmChannel struct {
	*amqp091.Channel
	exchange string
	// returned needs room for every message that is sent and not yet awaited.
	returned chan amqp091.Return
	closed   chan *amqp091.Error
	// mayRefuse says whether the topic's queue refuses messages when it is full. It is nil until that matters.
	mayRefuse *bool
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
		returned: channel.NotifyReturn(make(chan amqp091.Return, maxWindow)), closed: channel.NotifyClose(make(chan *amqp091.Error, 1)),
	}, nil
}

// publish sends messages together, and returns how many of the first a queue has taken.
// Closing the connection ends the wait.
func (c *confirmChannel) publish(socket *rabbitSocket, messages []*message.Message) (int, error) {
	release := socket.gather()
	confirmations, unsent := c.send(messages)
	release()
	confirmed, err := c.await(messages, confirmations)
	if err = cmp.Or(err, unsent); err != nil && c.IsClosed() {
		err = c.whyClosed()
	}
	return confirmed, err
}

// send publishes messages as mandatory, so that RabbitMQ returns one that no queue takes.
func (c *confirmChannel) send(messages []*message.Message) ([]*amqp091.DeferredConfirmation, error) {
	confirmations := make([]*amqp091.DeferredConfirmation, 0, len(messages))
	for _, m := range messages {
		publishing, err := rabbitMarshaler{}.Marshal(m)
		if err != nil {
			return confirmations, err
		}
		confirmation, err := c.PublishWithDeferredConfirm(c.exchange, "", true, false, publishing)
		if err != nil {
			return confirmations, err
		}
		confirmations = append(confirmations, confirmation)
	}
	return confirmations, nil
}

// await waits for every confirmation, so that nothing is in flight when a refused message is sent again.
func (c *confirmChannel) await(messages []*message.Message, confirmations []*amqp091.DeferredConfirmation) (int, error) {
	for _, confirmation := range confirmations {
		confirmation.Wait()
	}
	returned := map[string]bool{}
	for len(c.returned) > 0 {
		returned[(<-c.returned).MessageId] = true
	}
	for i, confirmation := range confirmations {
		switch {
		case returned[shortString(messages[i].UUID)]: // RabbitMQ acks a returned message too, after the return
			return i, errUnroutable
		case !confirmation.Acked():
			return i, errNacked
		}
	}
	return len(confirmations), nil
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
