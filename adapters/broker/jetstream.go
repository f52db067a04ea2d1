package broker

import (
	"context"
	"errors"
	"fmt"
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
	// watchEvery is how often a subscriber looks whether its consumer still exists.
	watchEvery = 2 * time.Second
)

var errNATSDown = errors.New("the connection to NATS is down")

// jetStream makes of each topic a stream with one subject of the same name.
type jetStream struct {
	url    string
	logger watermill.LoggerAdapter

	conn    *nats.Conn // once made, it reconnects by itself
	streams map[string]bool
}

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
		return nil, errNATSDown
	}
	if js, err = j.conn.JetStream(nats.MaxWait(confirmTimeout)); err != nil || j.streams[topic] {
		return js, err
	}
	err = makeStream(js, topic)
	j.streams[topic] = err == nil
	return js, err
}

// makeStream leaves a stream that exists as its operator has set it up.
func makeStream(js nats.JetStreamContext, topic string) error {
	_, err := js.StreamInfo(topic)
	switch {
	case errors.Is(err, nats.ErrStreamNotFound):
		_, err = js.AddStream(&nats.StreamConfig{Name: topic, Subjects: []string{topic}, Storage: nats.FileStorage})
	case errors.Is(err, nats.ErrNoResponders):
		err = fmt.Errorf("JetStream does not answer; is the server started with --jetstream? %w", err)
	}
	return err
}

// makeConsumer makes the durable consumer if it is missing. One that the client made
// would be deleted when it unsubscribes, and each start would run every command again.
func makeConsumer(js nats.JetStreamContext, topic string) (made bool, err error) {
	if _, err = js.ConsumerInfo(topic, consumerName); !errors.Is(err, nats.ErrConsumerNotFound) && !errors.Is(err, nats.ErrStreamNotFound) {
		return false, err
	}
	if err = makeStream(js, topic); err != nil {
		return false, err
	}
	_, err = js.AddConsumer(topic, &nats.ConsumerConfig{
		Durable: consumerName, DeliverGroup: consumerName, DeliverSubject: topic + "_delivery",
		AckPolicy: nats.AckExplicitPolicy, AckWait: ackWait, MaxAckPending: 1,
	})
	return err == nil, err
}

// watch makes the consumer again if the server loses it, which no subscriber is
// told. The subject that it delivers to is the same, so the subscription goes on.
func (j *jetStream) watch(conn *nats.Conn, js nats.JetStreamContext, topic string) {
	fields := watermill.LogFields{"topic": topic}
	for range time.Tick(watchEvery) {
		switch made, err := makeConsumer(js, topic); {
		case conn.IsClosed():
			return
		case !conn.IsConnected():
			j.logger.Error("cannot take commands from the broker", errNATSDown, fields)
		case err != nil:
			j.logger.Error("cannot take commands from the broker", err, fields)
		case made:
			j.logger.Error("the broker had lost the consumer of commands, and it was made again", nats.ErrConsumerNotFound, fields)
		}
	}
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

func (j *jetStream) subscriber(topic string) (message.Subscriber, error) {
	js, err := j.declare(topic)
	if err != nil {
		return nil, err
	}
	if _, err := makeConsumer(js, topic); err != nil {
		return nil, err
	}
	go j.watch(j.conn, js, topic)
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
