package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	wmnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/nats-io/nats.go"
)

const (
	// codeMessageTooLarge is JetStream's error for a message over a stream's max_msg_size.
	codeMessageTooLarge nats.ErrorCode = 10054
	// codeWrongLastID is its error for a message that does not follow the one that it names.
	codeWrongLastID nats.ErrorCode = 10070
	// storedOverhead is more than a stream adds to a message when it counts its bytes.
	storedOverhead = 64
)

// errOutOfTurn says that a stream's last message is not the one sent before. That one
// may have been dropped as a duplicate, or someone else may publish to the stream too.
var errOutOfTurn = errors.New("the message does not follow the last one in the stream")

// jetStreamSink publishes each topic to a stream.
type jetStreamSink struct {
	natsConnection
	streams map[string]*nats.StreamInfo // as they were when last declared
}

func (j *jetStreamSink) publish(ctx context.Context, topic string, m *message.Message) error {
	_, err := j.publishAll(ctx, topic, []*message.Message{m})
	return err
}

func (j *jetStreamSink) publishAll(ctx context.Context, topic string, messages []*message.Message) (confirmed int, err error) {
	if err := j.connect(); err != nil {
		return 0, err
	}
	if j.streams[topic] == nil {
		if j.streams[topic], err = j.declare(nats.StreamConfig{Name: topic}); err != nil {
			return 0, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, confirmTimeout)
	defer cancel()
	acks, unsent := j.send(j.streams[topic].Config, messages)
	confirmed, err = awaitAcks(ctx, acks)
	if err = cmp.Or(err, unsent); err == nil {
		return confirmed, nil
	}
	j.js.CleanupPublisher()  // the client would otherwise wait for the remaining acks for ever
	delete(j.streams, topic) // the stream may be gone, or have other limits by the next attempt
	switch {
	case errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, &nats.APIError{ErrorCode: codeMessageTooLarge}):
		err = fmt.Errorf("%w: %w", errTooLarge, err)
	case errors.Is(err, &nats.APIError{ErrorCode: codeWrongLastID}):
		err = fmt.Errorf("%w: %w", errOutOfTurn, err)
	}
	return confirmed, err
}

func (*jetStreamSink) inFlight(string) []*message.Message { return nil }

// send publishes messages up to the first that cannot be sent. Each names the one before
// it, so the stream takes none after one that it has refused or that never reached it.
func (j *jetStreamSink) send(stream nats.StreamConfig, messages []*message.Message) ([]nats.PubAckFuture, error) {
	acks := make([]nats.PubAckFuture, 0, len(messages))
	for i, m := range messages {
		out, err := new(wmnats.NATSMarshaler).Marshal(stream.Name, m)
		if err != nil {
			return acks, err
		}
		out.Header.Set(nats.MsgIdHdr, m.UUID)
		if i > 0 {
			out.Header.Set(nats.ExpectedLastMsgIdHdr, messages[i-1].UUID)
		}
		// NATS headers are case-sensitive, and consumers look this one up in either spelling.
		if contentType := m.Metadata.Get(contentTypeKey); contentType != "" {
			out.Header.Set("Content-Type", contentType)
		}
		// A stream refuses such a message for ever, or else confirms it and discards it with all that it held.
		if stream.MaxBytes > 0 && int64(out.Size()+storedOverhead) > stream.MaxBytes {
			return acks, fmt.Errorf("%w: the stream holds %d bytes in all", errTooLarge, stream.MaxBytes)
		}
		ack, err := j.js.PublishMsgAsync(out)
		if err != nil {
			return acks, err
		}
		acks = append(acks, ack)
	}
	return acks, nil
}

// awaitAcks returns how many of the first messages the stream holds.
func awaitAcks(ctx context.Context, acks []nats.PubAckFuture) (int, error) {
	for i, ack := range acks {
		select {
		case <-ack.Ok():
		case err := <-ack.Err():
			return i, err
		case <-ctx.Done():
			return i, fmt.Errorf("NATS did not confirm the message: %w", ctx.Err())
		}
	}
	return len(acks), nil
}
