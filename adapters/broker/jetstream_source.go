package broker

import (
	"errors"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	wmnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
	"github.com/nats-io/nats.go"
)

const (
	// consumerName is the name of the durable consumer that all instances share.
	consumerName = "couponry"
	ackWait      = 10 * time.Second
	// watchEvery is how often a subscriber checks that its consumer still exists.
	watchEvery = 2 * time.Second
	// sequenceKey is the metadata that holds a command's place in its stream.
	sequenceKey = "stream_sequence"
)

// jetStreamSource takes commands from a stream.
type jetStreamSource struct {
	natsConnection
	logger watermill.LoggerAdapter
	// answers are the topics of results and of poison.
	answers []string

	topic         string
	keepsCommands bool        // whether the stream keeps commands that are acked
	bookmarking   atomic.Bool // whether it keeps them and there is a stream for the bookmark
}

func (j *jetStreamSource) subscriber(topic string) (message.Subscriber, error) {
	j.topic = topic
	if err := j.connect(); err != nil {
		return nil, err
	}
	if err := j.prepare(); err != nil {
		return nil, err
	}
	go j.watch()
	return wmnats.NewSubscriberWithNatsConn(j.conn, wmnats.SubscriberSubscriptionConfig{
		Unmarshaler: natsUnmarshaler{}, AckWaitTimeout: ackWait, CloseTimeout: closeTimeout,
		SubjectCalculator: func(_, topic string) *wmnats.SubjectDetail {
			return &wmnats.SubjectDetail{Primary: topic, QueueGroup: consumerName}
		},
		// Without ManualAck, the client acks a message that Watermill has given up on.
		JetStream: wmnats.JetStreamConfig{DurablePrefix: consumerName, SubscribeOptions: []nats.SubOpt{nats.Bind(topic, consumerName), nats.ManualAck()}},
	}, j.logger)
}

// prepare makes the stream and the durable consumer if they are missing. A consumer
// that the client made for its subscription would be deleted when it unsubscribes.
func (j *jetStreamSource) prepare() error {
	// A work queue forgets a command once it is acked, so a new consumer cannot run it again.
	stream, err := j.declare(nats.StreamConfig{Name: j.topic, Retention: nats.WorkQueuePolicy})
	if err != nil {
		return err
	}
	j.keepsCommands = stream.Config.Retention != nats.WorkQueuePolicy
	j.bookmarking.Store(j.keepsCommands && j.declareBookmark(stream))

	consumer, err := j.js.ConsumerInfo(j.topic, consumerName)
	if err == nil && j.bookmarking.Load() {
		return j.advanceBookmark(stream, consumer.AckFloor.Stream)
	} else if !errors.Is(err, nats.ErrConsumerNotFound) {
		return err
	}
	config := nats.ConsumerConfig{
		Durable: consumerName, DeliverGroup: consumerName, DeliverSubject: j.topic + "_delivery",
		AckPolicy: nats.AckExplicitPolicy, AckWait: ackWait, MaxAckPending: 1,
	}
	if j.keepsCommands {
		last, err := j.lastHandled(stream)
		if err != nil {
			return err
		}
		config.DeliverPolicy, config.OptStartSeq = nats.DeliverByStartSequencePolicy, last+1
	}
	_, err = j.js.AddConsumer(j.topic, &config)
	return err
}

// watch makes the consumer again if the server loses it, because the server does not tell its
// subscribers. The new consumer delivers to the same subject, so the subscription continues.
func (j *jetStreamSource) watch() {
	for range time.Tick(watchEvery) {
		_, err := j.js.ConsumerInfo(j.topic, consumerName)
		if errors.Is(err, nats.ErrConsumerNotFound) || errors.Is(err, nats.ErrStreamNotFound) {
			j.warn("the broker has lost the consumer of commands, which will be made again", err)
			err = j.prepare()
		} else if err == nil && j.keepsCommands && !j.bookmarking.Load() {
			err = j.prepare() // the stream for the bookmark could not be made last time
		}
		switch {
		case j.conn.IsClosed():
			return
		case !j.conn.IsConnected():
			j.warn("cannot take commands from the broker", errNATSDown)
		case err != nil:
			j.warn("cannot take commands from the broker", err)
		}
	}
}

func (j *jetStreamSource) warn(text string, err error) {
	j.logger.Error(text, err, watermill.LogFields{"topic": j.topic})
}

// natsUnmarshaler never fails. Watermill's default fails on a repeated header, and the message is
// then redelivered for ever.
type natsUnmarshaler struct{}

func (natsUnmarshaler) Unmarshal(m *nats.Msg) (*message.Message, error) {
	in := incoming(m.Header.Get(middleware.CorrelationIDMetadataKey), m.Header.Get(traceparentKey), m.Data)
	if delivery, err := m.Metadata(); err == nil {
		in.Metadata.Set(sequenceKey, strconv.FormatUint(delivery.Sequence.Stream, 10))
	}
	return in, nil
}
