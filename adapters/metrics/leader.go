package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/couponry/couponry/internal/adapters/leader"
)

var (
	leading         = prometheus.NewDesc("couponry_leader", "1 if this instance holds the leader's lease.", nil, nil)
	following       = prometheus.NewDesc("couponry_following", "1 if this instance forwards its writes to a leader.", nil, nil)
	forwardedWrites = prometheus.NewDesc("couponry_forwarded_writes_total", "Writes meant for the leader, by outcome: answered, declined or lost.", []string{"outcome"}, nil)
)

// WatchLeader adds what the program's instance does as a leader or a follower.
func (m *Metrics) WatchLeader(node *leader.Node) { m.registry.MustRegister(leadership{node}) }

type leadership struct{ node *leader.Node }

func (leadership) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{leading, following, forwardedWrites} {
		out <- desc
	}
}

func (l leadership) Collect(out chan<- prometheus.Metric) {
	status := l.node.Status()
	for desc, is := range map[*prometheus.Desc]bool{leading: status.Leading, following: status.Following} {
		value := 0.0
		if is {
			value = 1
		}
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value)
	}
	for outcome, count := range map[string]int64{"answered": status.Answered, "declined": status.Declined, "lost": status.Lost} {
		out <- prometheus.MustNewConstMetric(forwardedWrites, prometheus.CounterValue, float64(count), outcome)
	}
}
