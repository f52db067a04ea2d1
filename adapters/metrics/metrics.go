// Package metrics publishes what the service does, for Prometheus.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/couponry/couponry/commands"
)

// Metrics is a [commands.Observer] with a registry of its own.
type Metrics struct {
	registry *prometheus.Registry
	commands *prometheus.CounterVec
	latency  *prometheus.HistogramVec
	batches  prometheus.Histogram
	requests *requests
}

// New returns metrics that include the Go runtime's and the process's.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	return &Metrics{
		registry: registry,
		requests: newRequests(add),
		commands: add.NewCounterVec(prometheus.CounterOpts{
			Name: "couponry_commands_total", Help: "Commands by outcome: ok, repeat, error, or a refusal's code.",
		}, []string{"command", "outcome"}),
		latency: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "couponry_command_duration_seconds", Help: "From accepting a command to its answer.",
			Buckets: prometheus.ExponentialBuckets(0.0005, 2, 15),
		}, []string{"command"}),
		batches: add.NewHistogram(prometheus.HistogramOpts{
			Name: "couponry_batch_size", Help: "Commands per append.", Buckets: prometheus.ExponentialBuckets(1, 2, 10),
		}),
	}
}

// Command implements [commands.Observer].
func (m *Metrics) Command(name, outcome string, took time.Duration) {
	m.commands.WithLabelValues(name, outcome).Inc()
	m.latency.WithLabelValues(name).Observe(took.Seconds())
}

// Batch implements [commands.Observer].
func (m *Metrics) Batch(commands int) { m.batches.Observe(float64(commands)) }

// Watch adds the gauges that are read from a service at each scrape.
func (m *Metrics) Watch(service *commands.Service) {
	gauge := func(name, help string, read func() int64) {
		promauto.With(m.registry).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	gauge("couponry_ledger_position", "The last event that this instance has applied.", service.Position)
	gauge("couponry_queue_depth", "Commands waiting for the writer.", service.QueueDepth)
	gauge("couponry_view_lag_events", "Events known to be in the log and not yet in the views.", service.ViewLag)
	gauge("couponry_ready", "1 while /readyz answers 200, and otherwise 0.", func() int64 {
		if service.Ready() != nil {
			return 0
		}
		return 1
	})
	m.registry.MustRegister(relays{service}, newLimits(service))
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
