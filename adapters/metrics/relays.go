package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/couponry/couponry/commands"
)

var (
	relayLag    = prometheus.NewDesc("couponry_relay_lag_events", "Events in the ledger beyond a destination's cursor.", []string{"destination"}, nil)
	relayFailed = prometheus.NewDesc("couponry_relay_failed_events", "Events listed as failed for a destination.", []string{"destination"}, nil)
)

// relays collects at each scrape, because destinations come and go.
type relays struct{ service *commands.Service }

func (relays) Describe(out chan<- *prometheus.Desc) {
	out <- relayLag
	out <- relayFailed
}

func (r relays) Collect(out chan<- prometheus.Metric) {
	for _, gauge := range r.service.RelayGauges() {
		out <- prometheus.MustNewConstMetric(relayLag, prometheus.GaugeValue, float64(gauge.Lag), gauge.Destination)
		out <- prometheus.MustNewConstMetric(relayFailed, prometheus.GaugeValue, float64(gauge.Failed), gauge.Destination)
	}
}
