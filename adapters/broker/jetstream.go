package broker

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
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
			nats.MaxReconnects(-1), nats.ReconnectWait(reconnectWait), nats.ReconnectBufSize(-1), nats.FlusherTimeout(confirmTimeout))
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
