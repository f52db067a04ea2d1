package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	wmnats "github.com/ThreeDotsLabs/watermill-nats/v2/pkg/nats"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/nats-io/nats.go"
)

const (
	// codeMessageTooLarge is JetStream's error for a message over a stream's max_msg_size.
	codeMessageTooLarge nats.ErrorCode = 10054
	// storedOverhead is more than a stream adds to a message when it counts its bytes.
	storedOverhead = 64
)

var errNATSDown = errors.New("the connection to NATS is down")

// A natsConnection connects when first used, and from then on reconnects by itself.
type natsConnection struct {
	url  string
	conn *nats.Conn
	js   nats.JetStreamContext
}

func (c *natsConnection) connect() (err error) {
	if c.conn == nil || c.conn.IsClosed() {
		// With no buffer, a message fails during an outage instead of leaving after it, out of turn.
		c.conn, err = nats.Connect(c.url, nats.Name("couponry"), nats.Timeout(dialTimeout), nats.PingInterval(10*time.Second),
			nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait), nats.ReconnectBufSize(-1))
		if err != nil {
			return err
		}
		if c.js, err = c.conn.JetStream(nats.MaxWait(confirmTimeout)); err != nil {
			c.close()
			return err
		}
	}
	if !c.conn.IsConnected() {
		return errNATSDown
	}
	return nil
}

// declare makes a stream with one subject of the same name. One that exists is left as its operator has set it up.
func (c *natsConnection) declare(config nats.StreamConfig) (*nats.StreamInfo, error) {
	stream, err := c.js.StreamInfo(config.Name)
	switch {
	case errors.Is(err, nats.ErrStreamNotFound):
		config.Subjects, config.Storage = []string{config.Name}, nats.FileStorage
		return c.js.AddStream(&config)
	case errors.Is(err, nats.ErrNoResponders):
		err = fmt.Errorf("JetStream does not answer; is the server started with --jetstream? %w", err)
	}
	return stream, err
}

func (c *natsConnection) close() {
	if c.conn != nil {
		c.conn.Close()
	}
}

// jetStreamSink publishes each topic to a stream.
type jetStreamSink struct {
	natsConnection
	streams map[string]*nats.StreamInfo // as they were when last declared
}

func (j *jetStreamSink) publish(ctx context.Context, topic string, m *message.Message) (err error) {
	if err := j.connect(); err != nil {
		return err
	}
	if j.streams[topic] == nil {
		if j.streams[topic], err = j.declare(nats.StreamConfig{Name: topic}); err != nil {
			return err
		}
	}
	if err = j.send(ctx, j.streams[topic].Config, m); err != nil {
		delete(j.streams, topic) // the stream may be gone, or have other limits by the next attempt
	}
	return err
}

func (j *jetStreamSink) send(ctx context.Context, stream nats.StreamConfig, m *message.Message) error {
	out, err := new(wmnats.NATSMarshaler).Marshal(stream.Name, m)
	if err != nil {
		return err
	}
	out.Header.Set(nats.MsgIdHdr, m.UUID)
	// NATS headers are case-sensitive, and consumers look this one up in either spelling.
	if contentType := m.Metadata.Get(contentTypeKey); contentType != "" {
		out.Header.Set("Content-Type", contentType)
	}
	// A stream refuses such a message for ever, or else confirms it and discards it with all that it held.
	if stream.MaxBytes > 0 && int64(out.Size()+storedOverhead) > stream.MaxBytes {
		return fmt.Errorf("%w: the stream holds %d bytes in all", errTooLarge, stream.MaxBytes)
	}
	ctx, cancel := context.WithTimeout(ctx, confirmTimeout)
	defer cancel()
	_, err = j.js.PublishMsg(out, nats.Context(ctx))
	if errors.Is(err, nats.ErrMaxPayload) || errors.Is(err, &nats.APIError{ErrorCode: codeMessageTooLarge}) {
		return fmt.Errorf("%w: %w", errTooLarge, err)
	}
	return err
}
