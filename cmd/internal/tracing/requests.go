package tracing

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/couponry/couponry/internal/adapters/leader"
	"github.com/couponry/couponry/internal/adapters/served"
	"github.com/couponry/couponry/internal/commands/timeline"
)

var (
	w3c propagation.TraceContext

	// untraced are the probes, the scrape, and the opening of a follower's connection.
	untraced     = []string{"/healthz", "/readyz", "/metrics", leader.Path}
	knownMethods = []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions}
)

// Handler gives each request a span, under the caller's traceparent if it sent one.
func (t *Tracer) Handler(next http.Handler) http.Handler {
	if t == nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if slices.Contains(untraced, r.URL.Path) {
			next.ServeHTTP(w, r)
			return
		}
		method := r.Method
		if !slices.Contains(knownMethods, method) {
			method = "_OTHER"
		}
		ctx, span := t.start(w3c.Extract(r.Context(), propagation.HeaderCarrier(r.Header)), method, trace.SpanKindServer)
		// If this instance forwards the request to another, the trace goes on from this span.
		r = r.Clone(ctx)
		w3c.Inject(ctx, propagation.HeaderCarrier(r.Header))

		served.Observe(next, w, r, func(route string, status int) {
			defer span.End()
			span.SetAttributes(attribute.String("http.request.method", method), attribute.Int("http.response.status_code", status))
			if i := strings.Index(route, "/"); i >= 0 {
				span.SetName(method + " " + route[i:])
				span.SetAttributes(attribute.String("http.route", route[i:]))
			}
			// An id that the caller chose is the caller's text.
			if id := w.Header().Get("X-Request-Id"); id != "" && id != r.Header.Get("X-Request-Id") {
				span.SetAttributes(attribute.String("couponry.request_id", id))
			}
			if status >= http.StatusInternalServerError {
				span.SetStatus(codes.Error, "")
			}
		})
	})
}

// Attach returns a context in which adapters find a [timeline.Tracer].
func (t *Tracer) Attach(ctx context.Context) context.Context {
	if t == nil {
		return ctx
	}
	return timeline.WithTracer(ctx, func(ctx context.Context, name, traceparent, tracestate string) (context.Context, func()) {
		ctx, span := t.start(w3c.Extract(ctx, propagation.MapCarrier{"traceparent": traceparent, "tracestate": tracestate}), name, trace.SpanKindConsumer)
		return ctx, func() { span.End() }
	})
}

// start begins the span of a request. If the span is sampled, the request's commands get spans under it.
func (t *Tracer) start(ctx context.Context, name string, kind trace.SpanKind) (context.Context, trace.Span) {
	ctx, span := t.spans.Start(ctx, name, trace.WithSpanKind(kind))
	if span.IsRecording() {
		ctx = timeline.Watch(ctx, t.watcher(ctx))
	}
	return ctx, span
}
