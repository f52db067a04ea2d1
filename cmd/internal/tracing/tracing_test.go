package tracing

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

// setOnly sets these variables, given as NAME=VALUE without OTEL_, and clears the others that choose a collector.
func setOnly(t testing.TB, settings string) {
	for name := range strings.FieldsSeq("SDK_DISABLED TRACES_EXPORTER EXPORTER_OTLP_ENDPOINT EXPORTER_OTLP_TRACES_ENDPOINT EXPORTER_OTLP_PROTOCOL EXPORTER_OTLP_TRACES_PROTOCOL") {
		t.Setenv("OTEL_"+name, "")
	}
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv("OTEL_"+name, value)
	}
}

// This test only reads settings. It makes no exporter, so it dials none of these addresses.
func TestTracingIsOnOnlyForACollectorThatIsNamed(t *testing.T) {
	const base = "EXPORTER_OTLP_ENDPOINT=http://collector.test:1 "
	for _, c := range []struct{ settings, url, problem string }{
		{settings: ""},
		{settings: "SERVICE_NAME=billing EXPORTER_OTLP_PROTOCOL=grpc"},
		{settings: base + "SDK_DISABLED=TRUE"},
		{settings: base + "TRACES_EXPORTER=none"},
		{settings: base, url: "http://collector.test:1/v1/traces"},
		{settings: "EXPORTER_OTLP_ENDPOINT=https://collector.test/otlp/ TRACES_EXPORTER=otlp", url: "https://collector.test/otlp/v1/traces"},
		{settings: base + "EXPORTER_OTLP_TRACES_ENDPOINT=https://traces.test/in", url: "https://traces.test/in"},
		{settings: base + "EXPORTER_OTLP_PROTOCOL=grpc EXPORTER_OTLP_TRACES_PROTOCOL=http/json", url: "http://collector.test:1/v1/traces"},
		{settings: "TRACES_EXPORTER=otlp", problem: "no default collector"},
		{settings: base + "TRACES_EXPORTER=zipkin", problem: "otlp or none"},
		{settings: base + "EXPORTER_OTLP_PROTOCOL=grpc", problem: "http/protobuf"},
		{settings: "EXPORTER_OTLP_ENDPOINT=collector.test:1", problem: "starts with http"},
		{settings: "EXPORTER_OTLP_ENDPOINT=http://:1", problem: "starts with http"},
		{settings: base + "EXPORTER_OTLP_TRACES_ENDPOINT=http://u:hunter2@%zz", problem: "starts with http"},
	} {
		t.Run(c.settings, func(t *testing.T) {
			setOnly(t, c.settings)
			var url string
			endpoint, err := collectorURL()
			if endpoint != nil {
				url = endpoint.String()
			}
			if problem := fmt.Sprint(err); url != c.url || (err == nil) != (c.problem == "") || !strings.Contains(problem, c.problem) || strings.Contains(problem, "hunter2") {
				t.Errorf("got %q and %v, want %q and %q", url, err, c.url, c.problem)
			}
		})
	}
}

func TestTracingThatIsOffWrapsNothing(t *testing.T) {
	setOnly(t, "")
	off, handler := FromEnvironment(t.Context(), "test", "default", slog.New(slog.DiscardHandler)), http.NewServeMux()
	if off.Handler(handler) != http.Handler(handler) || off.Attach(t.Context()) != t.Context() {
		t.Error("the handler or the context was wrapped")
	}
}

// BenchmarkFinalize finalizes invoices one at a time through the API's handler. "bare" has no tracer at all.
func BenchmarkFinalize(b *testing.B) {
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer collector.Close()
	on := "EXPORTER_OTLP_ENDPOINT=" + collector.URL
	for _, c := range []struct{ name, settings string }{{"bare", ""}, {"off", ""}, {"unsampled", on + " TRACES_SAMPLER=always_off"}, {"sampled", on}} {
		b.Run(c.name, func(b *testing.B) {
			setOnly(b, c.settings)
			logger := slog.New(slog.DiscardHandler)
			handler := httpapi.New(testkit.Start(b, commands.Config{}), logger)
			if c.name != "bare" {
				tracer := FromEnvironment(b.Context(), "test", "default", logger)
				defer tracer.Close(b.Context())
				handler = tracer.Handler(handler)
			}
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				body := fmt.Sprintf(`{"id": "inv_%d", "customer_id": "c", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]}`, i)
				request, answer := httptest.NewRequest(http.MethodPost, "/v1/invoices", strings.NewReader(body)), httptest.NewRecorder()
				request.Header.Set("X-Api-Key", testkit.AdminKey)
				request.Header.Set("Traceparent", testkit.Traceparent)
				if handler.ServeHTTP(answer, request); answer.Code != http.StatusCreated {
					b.Fatal(answer.Body)
				}
			}
		})
	}
}
