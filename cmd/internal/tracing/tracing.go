// Package tracing sends OpenTelemetry traces, as the standard OTEL_ variables say. A span holds
// routes, names of commands, outcomes and numbers. It never holds a key, a path or a body.
package tracing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

// flushTimeout is how long a stopping program waits for its collector.
const flushTimeout = 3 * time.Second

// A Tracer makes spans and sends them. A nil Tracer is tracing that is off, and its methods add nothing to a request.
type Tracer struct {
	provider *sdk.TracerProvider
	spans    trace.Tracer
	logger   *slog.Logger
}

// FromEnvironment returns nil unless the environment names a collector. It logs settings that it cannot
// use, and returns nil for them too. A platform may set these variables for all its programs, and billing must still start.
func FromEnvironment(ctx context.Context, version, ledger string, logger *slog.Logger) *Tracer {
	t, err := open(ctx, version, ledger, logger)
	if err != nil {
		logger.ErrorContext(ctx, "tracing is off", "error", err)
	}
	return t
}

func open(ctx context.Context, version, ledger string, logger *slog.Logger) (*Tracer, error) {
	endpoint, err := collectorURL()
	if endpoint == nil {
		return nil, err
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { logger.WarnContext(ctx, "tracing has a problem", "error", err) }))
	// The exporter reads the other variables itself. It is given the URL, so that it cannot fall back to its default.
	exporter, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(endpoint.String()))
	if err != nil {
		return nil, err
	}
	// OTEL_SERVICE_NAME and OTEL_RESOURCE_ATTRIBUTES override these.
	program := resource.NewSchemaless(
		attribute.String("service.name", "couponry"), attribute.String("service.version", version), attribute.String("couponry.ledger", ledger))
	if program, err = resource.Merge(program, resource.EnvironmentWithContext(ctx)); err != nil {
		return nil, err
	}
	provider := sdk.NewTracerProvider(sdk.WithBatcher(exporter), sdk.WithResource(program))
	logger.InfoContext(ctx, "sending traces", "collector", endpoint.Host)
	return &Tracer{provider, provider.Tracer("github.com/couponry/couponry"), logger}, nil
}

// collectorURL returns nil if tracing is off. Its errors never quote the URL, which may hold a password.
func collectorURL() (*url.URL, error) {
	exporter := strings.ToLower(setting("OTEL_TRACES_EXPORTER"))
	whole, base := setting("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), setting("OTEL_EXPORTER_OTLP_ENDPOINT")
	protocol := strings.ToLower(cmp.Or(setting("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), setting("OTEL_EXPORTER_OTLP_PROTOCOL"), "http/protobuf"))
	switch {
	case strings.EqualFold(setting("OTEL_SDK_DISABLED"), "true"), exporter == "none", cmp.Or(exporter, whole, base) == "":
		return nil, nil
	case exporter != "" && exporter != "otlp":
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER must be otlp or none, not %q", exporter)
	case cmp.Or(whole, base) == "":
		return nil, errors.New("set OTEL_EXPORTER_OTLP_ENDPOINT, because there is no default collector")
	case protocol != "http/protobuf" && protocol != "http/json":
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_PROTOCOL must be http/protobuf or http/json, not %q; a collector usually takes those on port 4318", protocol)
	}
	endpoint, err := url.Parse(cmp.Or(whole, base))
	if err != nil || endpoint.Hostname() == "" || (endpoint.Scheme != "http" && endpoint.Scheme != "https") {
		return nil, errors.New("OTEL_EXPORTER_OTLP_ENDPOINT and OTEL_EXPORTER_OTLP_TRACES_ENDPOINT take a URL that starts with http:// or https://")
	}
	if whole == "" {
		endpoint = endpoint.JoinPath("v1/traces")
	}
	return endpoint, nil
}

func setting(variable string) string { return strings.TrimSpace(os.Getenv(variable)) }

// Close sends the spans that are left, even if the context is done.
func (t *Tracer) Close(ctx context.Context) {
	if t == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTimeout)
	defer cancel()
	if err := t.provider.Shutdown(ctx); err != nil {
		t.logger.WarnContext(ctx, "the last spans were not sent", "error", err)
	}
}
