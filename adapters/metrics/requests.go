package metrics

import (
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/couponry/couponry/internal/adapters/served"
)

// requests counts HTTP requests. Its labels are bounded, because a route is a pattern of the program and never a path.
type requests struct {
	total   *prometheus.CounterVec
	latency *prometheus.HistogramVec

	// known saves a request the formatting and the hashing of its labels.
	mu    sync.RWMutex
	known map[requestLabels]requestSeries
}

type requestLabels struct {
	route  string
	status int
}

type requestSeries struct {
	total   prometheus.Counter
	latency prometheus.Observer
}

func newRequests(add promauto.Factory) *requests {
	return &requests{
		total: add.NewCounterVec(prometheus.CounterOpts{
			Name: "couponry_http_requests_total", Help: "HTTP requests that have been answered.",
		}, []string{"route", "status"}),
		latency: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "couponry_http_request_duration_seconds", Help: "From a request's headers to the end of its answer.",
			Buckets: []float64{0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10},
		}, []string{"route"}),
		known: map[requestLabels]requestSeries{},
	}
}

// Instrument counts and times a handler's requests. A request's route is the pattern that an [http.ServeMux] gave it.
func (m *Metrics) Instrument(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		served.Observe(next, w, r, func(route string, status int) {
			series := m.requests.series(requestLabels{route, status})
			series.total.Inc()
			series.latency.Observe(time.Since(began).Seconds())
		})
	})
}

func (r *requests) series(labels requestLabels) requestSeries {
	r.mu.RLock()
	series, ok := r.known[labels]
	r.mu.RUnlock()
	if !ok {
		series = requestSeries{r.total.WithLabelValues(labels.route, strconv.Itoa(labels.status)), r.latency.WithLabelValues(labels.route)}
		r.mu.Lock()
		defer r.mu.Unlock()
		r.known[labels] = series
	}
	return series
}
