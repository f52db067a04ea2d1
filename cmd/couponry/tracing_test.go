package main

import (
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

// A traceCollector takes OTLP over HTTP, on loopback.
type traceCollector struct {
	url string

	mu    sync.Mutex
	sent  []byte
	spans []*tracepb.Span
}

func newTraceCollector(t *testing.T) *traceCollector {
	c := new(traceCollector)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var export collectorpb.ExportTraceServiceRequest
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // the sender was killed
		}
		if err := proto.Unmarshal(body, &export); err != nil || r.URL.Path != "/v1/traces" || r.Header.Get("Tenant") != "billing" {
			t.Errorf("the collector got %s with %v: %v", r.URL, r.Header, err)
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		c.sent = append(c.sent, body...)
		for _, resource := range export.ResourceSpans {
			for _, scope := range resource.ScopeSpans {
				c.spans = append(c.spans, scope.Spans...)
			}
		}
	}))
	t.Cleanup(server.Close)
	c.url = server.URL
	return c
}

// serve starts a service that sends its spans to the collector, at the latest when it stops.
func (c *traceCollector) serve(t *testing.T, flags ...string) *process {
	p := newProcess(t, flags...)
	p.env = append(slices.Clone(p.env), "OTEL_EXPORTER_OTLP_ENDPOINT="+c.url, "OTEL_EXPORTER_OTLP_HEADERS=tenant=billing", "OTEL_SERVICE_NAME=discounts")
	p.start()
	return p
}

// trace describes the spans that descend from a traceparent, in the order of their starts.
func (c *traceCollector) trace(t *testing.T, traceparent string) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	slices.SortStableFunc(c.spans, func(a, b *tracepb.Span) int { return int(a.StartTimeUnixNano - b.StartTimeUnixNano) })
	var describe func(parent string) string
	describe = func(parent string) string {
		var children []string
		for _, span := range c.spans {
			if hex.EncodeToString(span.TraceId) != traceparent[3:35] || hex.EncodeToString(span.ParentSpanId) != parent {
				continue
			}
			if span.StartTimeUnixNano == 0 || span.EndTimeUnixNano < span.StartTimeUnixNano {
				t.Errorf("%s runs from %d to %d", span.Name, span.StartTimeUnixNano, span.EndTimeUnixNano)
			}
			text := span.Name
			for _, attribute := range span.Attributes {
				switch attribute.Key {
				case "couponry.outcome":
					text += " " + attribute.Value.GetStringValue()
				case "http.response.status_code", "couponry.batch.events", "couponry.commands_without_spans":
					text += fmt.Sprint(" ", attribute.Value.GetIntValue())
				}
			}
			children = append(children, text+describe(hex.EncodeToString(span.SpanId)))
		}
		if len(children) == 0 {
			return ""
		}
		return " (" + strings.Join(children, ", ") + ")"
	}
	return strings.TrimSuffix(strings.TrimPrefix(describe(traceparent[36:52]), " ("), ")")
}

func sampledTraceparent(n int) string { return fmt.Sprintf("00-%032x-%016x-01", n+1, n+1) }

func TestACallersTraceLeadsThroughQueueDecisionAndAppend(t *testing.T) {
	t.Parallel()
	collector := newTraceCollector(t)
	p := collector.serve(t)
	p.OK("POST /v1/coupons", tenPercent("PRIVATE-TEN", `, "code": "PRIVATE-CODE"`))
	p.OK("POST /v1/customers/private-customer/discounts", `{"code": "PRIVATE-CODE"}`, "Idempotency-Key", "private-key", "Traceparent", "private-nonsense")
	invoice := invoiceFor("private-invoice", "private-customer")
	calls := []struct{ request, body, want string }{
		{"POST /v1/invoices", invoice, "POST /v1/invoices 201 (finalize_invoice ok (queue, decide, append 2))"},
		{"POST /v1/invoices", invoice, "POST /v1/invoices 200 (finalize_invoice repeat (queue, decide, append 0))"},
		{"POST /v1/invoices/private-none/void", "", "POST /v1/invoices/{id}/void 404 (void_invoice not_found (queue, decide, append 0))"},
		{"GET /v1/promotion-codes/PRIVATE-CODE?private", "", "GET /v1/promotion-codes/{code} 422"},
		{"GET /console/sign-in?next=private", "", "GET /console/sign-in 200"},
		{"PRIVATE /private", "", "_OTHER 404"},
		{"GET /readyz", "", ""},
	}
	for i, call := range calls {
		p.Do(call.request, call.body, "Traceparent", sampledTraceparent(i), "X-Request-Id", "private-id", "User-Agent", "private-agent")
	}
	unsampled, run := strings.TrimSuffix(sampledTraceparent(100), "1")+"0", sampledTraceparent(101)
	p.OK("POST /v1/invoices", invoiceFor("unsampled", "c"), "Traceparent", unsampled)
	var lines string
	for i := range 59 {
		lines += invoiceFor(fmt.Sprint("run_", i), "c") + "\n"
	}
	p.OK("POST /v1/invoices/batch", lines, "Traceparent", run)
	if exit := p.stop(); exit != 0 {
		t.Fatalf("the service exited with %d", exit)
	}

	for i, call := range calls {
		if got := collector.trace(t, sampledTraceparent(i)); got != call.want {
			t.Errorf("%s has the trace %q, want %q", call.request, got, call.want)
		}
	}
	if got := collector.trace(t, unsampled); got != "" {
		t.Errorf("a request that its caller did not sample has the trace %q", got)
	}
	// Beginning the run is a command too.
	if got := collector.trace(t, run); !strings.HasPrefix(got, "POST /v1/invoices/batch 10 200 (") || strings.Count(got, "decide") != 50 {
		t.Errorf("a run of 59 invoices has the trace %q", got)
	}
	sent := strings.ToLower(string(collector.sent))
	if strings.Contains(sent, "private") || strings.Contains(sent, testkit.AdminKey) {
		t.Errorf("the spans hold a key or a caller's text: %q", sent)
	}
	if !strings.Contains(sent, "service.name\x12\x0b\n\x09discounts") {
		t.Error("the spans lack the service's name from OTEL_SERVICE_NAME")
	}
}

func TestATraceFollowsAWriteToTheLeader(t *testing.T) {
	t.Parallel()
	collector, store := newTraceCollector(t), pgtest.URL(t)
	leader, followers := awaitLeader(t, collector.serve(t, "--store", store), collector.serve(t, "--store", store))
	followers[0].OK("POST /v1/invoices", invoiceFor("inv_1", "c"), "Traceparent", sampledTraceparent(0))
	followers[0].stop()
	leader.stop()
	if got, want := collector.trace(t, sampledTraceparent(0)), "POST /v1/invoices 201 (forwarded write (finalize_invoice ok (queue, decide, append 1)))"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestATraceLeadsThroughABrokersCommand(t *testing.T) {
	t.Parallel()
	testkit.OnBrokers(t, func(t *testing.T, bus *testkit.Bus) {
		collector := newTraceCollector(t)
		p := collector.serve(t, "--broker", bus.URL, "--broker-prefix", bus.Prefix, "--broker-commands")
		bus.Command(finalizeMessage("traced"))
		awaitResult(t, bus, "traced", "status", "201")
		p.stop()
		if got, want := collector.trace(t, testkit.Traceparent), "broker command (finalize_invoice ok (queue, decide, append 1))"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestBillingGoesOnWhenTracingCannot(t *testing.T) {
	t.Parallel()
	refusing := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(refusing.Close)
	for protocol, logged := range map[string]string{"grpc": "tracing is off", "http/protobuf": "404 Not Found"} {
		p := newProcess(t)
		p.env = append(slices.Clone(p.env), "OTEL_EXPORTER_OTLP_ENDPOINT="+refusing.URL, "OTEL_EXPORTER_OTLP_PROTOCOL="+protocol)
		p.start()
		p.OK("POST /v1/invoices", invoiceFor("inv_1", "c"))
		if exit := p.stop(); exit != 0 || !strings.Contains(p.output.String(), logged) {
			t.Errorf("with %s, the service exited with %d, and must log %q", protocol, exit, logged)
		}
	}
}
