package broker

import (
	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill-amqp/v3/pkg/amqp"
	"github.com/ThreeDotsLabs/watermill/message"
	amqp091 "github.com/rabbitmq/amqp091-go"
)

// rabbitSource takes a topic's messages from its queue.
type rabbitSource struct {
	url    string
	logger watermill.LoggerAdapter

	socket rabbitSocket
	conn   *amqp.ConnectionWrapper // once made, it reconnects by itself
}

func (r *rabbitSource) subscriber(string) (_ message.Subscriber, err error) {
	config := amqp.NewDurablePubSubConfig(r.url, amqp.GenerateQueueNameTopicName)
	config.Connection.AmqpConfig = new(r.socket.config())
	config.Connection.Reconnect = &amqp.ReconnectConfig{
		BackoffInitialInterval: reconnectWait, BackoffRandomizationFactor: 0.5, BackoffMultiplier: 1.5, BackoffMaxInterval: maxReconnectWait,
	}
	if r.conn, err = amqp.NewConnection(config.Connection, r.logger); err != nil {
		return nil, err
	}
	config.Marshaler, config.TopologyBuilder = rabbitMarshaler{}, &rabbitTopology{conn: r.conn}
	return amqp.NewSubscriberWithConnection(config, r.logger, r.conn)
}

// handled has nothing to record, since a queue forgets a message once it is acked.
func (*rabbitSource) handled(*message.Message) {}

func (r *rabbitSource) close() {
	if r.conn != nil {
		r.socket.closeWithin(r.conn.Close)
	}
}

// rabbitTopology declares a topic each time that Watermill subscribes to it.
type rabbitTopology struct {
	amqp.DefaultTopologyBuilder
	conn *amqp.ConnectionWrapper
}

func (t *rabbitTopology) BuildTopology(_ *amqp091.Channel, params amqp.BuildTopologyParams, _ amqp.Config, _ watermill.LoggerAdapter) error {
	return declareRabbitTopic(t.conn.Connection(), params.Topic)
}
