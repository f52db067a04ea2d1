package broker

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"github.com/couponry/couponry/commands"
)

// Consume runs the commands that arrive, one at a time, until the context is done.
func (b *Broker) Consume(ctx context.Context, service *commands.Service) {
	for ctx.Err() == nil {
		if err := b.route(ctx, service); ctx.Err() == nil {
			b.config.Logger.WarnContext(ctx, "cannot take commands from the broker", "error", err)
		}
		select {
		case <-time.After(2 * time.Second):
		case <-ctx.Done():
		}
	}
}

func (b *Broker) route(ctx context.Context, service *commands.Service) error {
	in := b.newTransport()
	defer in.close()
	subscriber, err := in.subscriber(b.topic("commands"))
	if err != nil {
		return err
	}
	out := &publisher{ctx: ctx, transport: b.newTransport()}
	defer out.Close()
	park, err := middleware.PoisonQueueWithFilter(out, b.topic("poison"), func(err error) bool { return errors.As(err, new(unusable)) })
	if err != nil {
		return err
	}
	router, err := message.NewRouter(message.RouterConfig{CloseTimeout: closeTimeout}, b.watermillLogger())
	if err != nil {
		return err
	}
	// When the retries run out the message goes back to the broker, which sends it again.
	retry := middleware.Retry{MaxRetries: 5, InitialInterval: 200 * time.Millisecond, MaxInterval: 2 * time.Second, Multiplier: 2, RandomizationFactor: 0.2}
	router.AddMiddleware(retry.Middleware, park)
	router.AddConsumerHandler("commands", b.topic("commands"), subscriber, func(m *message.Message) error {
		result, err := handle(service, m)
		if err != nil {
			return err
		}
		return out.Publish(b.topic("results"), result)
	})
	return router.Run(ctx)
}

// publisher is a transport as a [message.Publisher], for any goroutine.
type publisher struct {
	ctx       context.Context
	mu        sync.Mutex
	transport transport
}

func (p *publisher) Publish(topic string, messages ...*message.Message) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, m := range messages {
		if err := p.ctx.Err(); err != nil {
			return err
		}
		if err := p.transport.publish(p.ctx, topic, m); err != nil {
			return err
		}
	}
	return nil
}

func (p *publisher) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.transport.close()
	return nil
}
