package timeline

import "context"

// A Tracer traces work that does not arrive as an HTTP request, such as a broker's message. It takes the
// caller's W3C trace context, which may be empty, and watches the commands of the context that it returns.
type Tracer func(ctx context.Context, name, traceparent, tracestate string) (_ context.Context, end func())

// Start calls the tracer. A nil Tracer traces nothing.
func (t Tracer) Start(ctx context.Context, name, traceparent, tracestate string) (_ context.Context, end func()) {
	if t == nil {
		return ctx, func() {}
	}
	return t(ctx, name, traceparent, tracestate)
}

type tracerKey struct{}

// WithTracer returns a context that carries the tracer to the adapters, which so need no tracing library.
func WithTracer(ctx context.Context, tracer Tracer) context.Context {
	return context.WithValue(ctx, tracerKey{}, tracer)
}

// TracerOf returns nil if tracing is off.
func TracerOf(ctx context.Context) Tracer {
	tracer, _ := ctx.Value(tracerKey{}).(Tracer)
	return tracer
}
