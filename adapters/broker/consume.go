package broker

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/commands/timeline"
)

// Consume runs the commands that arrive, one at a time, until the context is done.
func (b *Broker) Consume(ctx context.Context, service *commands.Service) {
	// Wait until the service is ready. A queue may count deliveries, so a command must not be taken
	// before it can run.
	if service.WaitReady(ctx) != nil {
		return
	}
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
	in := b.newSource()
	defer in.close()
	subscriber, err := in.subscriber(b.topic("commands"))
	if err != nil {
		return err
	}
	out := &answerSink{ctx: ctx, sink: b.newSink()}
	defer out.Close()
	park, err := middleware.PoisonQueueWithFilter(out, b.topic("poison"), func(err error) bool { return errors.As(err, new(unusable)) })
	if err != nil {
		return err
	}
	router, err := message.NewRouter(message.RouterConfig{CloseTimeout: closeTimeout}, b.watermillLogger())
	if err != nil {
		return err
	}
	// A command is retried here for as long as it takes. It is not handed back to the
	// broker, because a quorum queue drops a message that has come back 20 times.
	retry := middleware.Retry{
		MaxRetries: math.MaxInt32 - 1, InitialInterval: 200 * time.Millisecond, MaxInterval: 2 * time.Second, Multiplier: 2, RandomizationFactor: 0.2,
		Logger: b.watermillLogger(),
	}
	router.AddMiddleware(reportHandled(in), retry.Middleware, park)
	router.AddConsumerHandler("commands", b.topic("commands"), subscriber, func(m *message.Message) error {
		traced, end := timeline.TracerOf(ctx).Start(m.Context(), "broker command", m.Metadata.Get(traceparentKey), "")
		defer end()
		r, err := handle(traced, service, m)
		if err != nil {
			return err
		}
		return out.publishResult(b.topic("results"), r)
	})
	return router.Run(ctx)
}

// reportHandled tells a source of each command that has been answered or parked, before it is acked.
func reportHandled(to source) message.HandlerMiddleware {
	return func(next message.HandlerFunc) message.HandlerFunc {
		return func(m *message.Message) ([]*message.Message, error) {
			produced, err := next(m)
			if err == nil {
				to.handled(m)
			}
			return produced, err
		}
	}
}
