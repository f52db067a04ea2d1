package tracing

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/commands/timeline"
)

// maxCommands of one request get spans, so that a billing run does not crowd out the spans of other requests.
const maxCommands = 50

// watcher makes spans for the commands of the request whose span is in the context.
func (t *Tracer) watcher(ctx context.Context) timeline.Watcher {
	var seen atomic.Int64
	return func(c timeline.Command) {
		if over := seen.Add(1) - maxCommands; over > 0 {
			trace.SpanFromContext(ctx).SetAttributes(attribute.Int64("couponry.commands_without_spans", over))
			return
		}
		t.command(ctx, c)
	}
}

// command makes the span of a finished command, and under it a span for each stage that the command reached.
func (t *Tracer) command(ctx context.Context, c timeline.Command) {
	end := cmp.Or(c.Answered, time.Now())
	ctx, span := t.spans.Start(ctx, c.Name, trace.WithTimestamp(c.Began), trace.WithAttributes(attribute.String("couponry.outcome", c.Outcome)))
	defer span.End(trace.WithTimestamp(end))
	if c.Position > 0 {
		span.SetAttributes(attribute.Int64("couponry.position", c.Position))
	}
	if c.Outcome == "error" || c.Outcome == string(domain.Unavailable) {
		span.SetStatus(codes.Error, c.Outcome)
	}
	stage := func(name string, from, to time.Time, attributes ...attribute.KeyValue) {
		_, span := t.spans.Start(ctx, name, trace.WithTimestamp(from), trace.WithAttributes(attributes...))
		span.End(trace.WithTimestamp(to))
	}
	if !c.Answered.IsZero() {
		stage("queue", c.Began, cmp.Or(c.Deciding, end))
	}
	if !c.Decided.IsZero() {
		stage("decide", c.Deciding, c.Decided, attribute.Int("couponry.decisions", c.Decisions))
	}
	if !c.Appending.IsZero() {
		stage("append", c.Appending, end, attribute.Int("couponry.batch.commands", c.BatchCommands), attribute.Int("couponry.batch.events", c.BatchEvents))
	}
}
