package broker

import (
	"context"
	"errors"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	wmnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/nats-io/nats.go"
)

const (
	// consumerName is that of the durable consumer that all instances share.
	consumerName = "couponry"
	ackWait      = 10 * time.Second
)

// jetStream makes of each topic a stream with one subject of the same name.
type jetStream struct {
	url    string
	logger watermill.LoggerAdapter

	conn    *nats.Conn // once made, it reconnects by itself
	streams map[string]bool
}

// declare leaves a stream that exists as its operator has set it up.
func (j *jetStream) declare(topic string) (js nats.JetStreamContext, err error) {
	if j.conn == nil || j.conn.IsClosed() {
		j.streams = map[string]bool{}
		// With no buffer, a message fails during an outage instead of leaving after it, out of turn.
		j.conn, err = nats.Connect(j.url, nats.Name("couponry"), nats.Timeout(dialTimeout), nats.PingInterval(10*time.Second),
			nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait), nats.ReconnectBufSize(-1))
		if err != nil {
			return nil, err
		}
	}
	if !j.conn.IsConnected() {
		return nil, errors.New("the connection to NATS is down")
	}
	if js, err = j.conn.JetStream(nats.MaxWait(confirmTimeout)); err != nil || j.streams[topic] {
		return js, err
	}
	if _, err = js.StreamInfo(topic); errors.Is(err, nats.ErrStreamNotFound) {
		_, err = js.AddStream(&nats.StreamConfig{Name: topic, Subjects: []string{topic}, Storage: nats.FileStorage})
	}
	j.streams[topic] = err == nil
	return js, err
}

func (j *jetStream) publish(ctx context.Context, topic string, m *message.Message) error {
	if _, err := j.declare(topic); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, confirmTimeout)
	defer cancel()
	// A publisher is only settings around the connection, and the one way to pass a context.
	publisher, err := wmnats.NewPublisherWithNatsConn(j.conn, wmnats.PublisherPublishConfig{
		Marshaler: &wmnats.NATSMarshaler{}, SubjectCalculator: wmnats.DefaultSubjectCalculator,
		JetStream: wmnats.JetStreamConfig{TrackMsgId: true, PublishOptions: []nats.PubOpt{nats.Context(ctx)}},
	}, j.logger)
	if err == nil {
		err = publisher.Publish(topic, m)
	}
	j.streams[topic] = err == nil
	return err
}

// subscriber makes the consumer itself. One that the client made would be
// deleted when it unsubscribes, and each start would run every command again.
func (j *jetStream) subscriber(topic string) (message.Subscriber, error) {
	js, err := j.declare(topic)
	if err != nil {
		return nil, err
	}
	if _, err = js.ConsumerInfo(topic, consumerName); errors.Is(err, nats.ErrConsumerNotFound) {
		_, err = js.AddConsumer(topic, &nats.ConsumerConfig{
			Durable: consumerName, DeliverGroup: consumerName, DeliverSubject: topic + "_delivery",
			AckPolicy: nats.AckExplicitPolicy, AckWait: ackWait, MaxAckPending: 1,
		})
	}
	if err != nil {
		return nil, err
	}
	return wmnats.NewSubscriberWithNatsConn(j.conn, wmnats.SubscriberSubscriptionConfig{
		Unmarshaler: natsUnmarshaler{}, AckWaitTimeout: ackWait, CloseTimeout: closeTimeout,
		SubjectCalculator: func(_, topic string) *wmnats.SubjectDetail {
			return &wmnats.SubjectDetail{Primary: topic, QueueGroup: consumerName}
		},
		// Without ManualAck, the client acks a message that Watermill has given up on.
		JetStream: wmnats.JetStreamConfig{DurablePrefix: consumerName, SubscribeOptions: []nats.SubOpt{nats.Bind(topic, consumerName), nats.ManualAck()}},
	}, j.logger)
}

func (j *jetStream) close() {
	if j.conn != nil {
		j.conn.Close()
	}
}

// natsUnmarshaler never fails. The default does at a repeated header, and the message then returns for ever.
type natsUnmarshaler struct{}

func (natsUnmarshaler) Unmarshal(m *nats.Msg) (*message.Message, error) {
	return incoming(m.Header.Get(middleware.CorrelationIDMetadataKey), m.Data), nil
}
