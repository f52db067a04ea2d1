package metrics

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

const (
	// limitsPerScrape is how many coupons and codes a scrape looks at, besides those that the last one showed.
	limitsPerScrape = 1000
	// maxLimitSeries bounds the series. Limits that are used up take at most maxUsedUp of them from limits that are not.
	maxLimitSeries = 500
	maxUsedUp      = 100
)

// The labels hold ids, because /metrics needs no key and a reference often spells a code.
var (
	limitUsed = prometheus.NewDesc("couponry_limit_used_ratio", "The share used of an active cap or budget, from 0 to 1.",
		[]string{"coupon_id", "code_id", "limit", "currency"}, nil)
	limitsActive = prometheus.NewDesc("couponry_limits_active", "The active caps and budgets, including those that have no series.", nil, nil)
)

// limits shows the fullest limits. Each scrape measures again those that it showed last, and the next page
// of the others. So every value is current, and a scrape's work is bounded however many limits there are.
type limits struct {
	service                     *commands.Service
	pageSize, series, usedUpMax int

	mu      sync.Mutex
	from    string   // where the next page starts
	shown   []string // the coupons and codes of the last scrape
	counted int      // the limits on the pages before from
	active  *int     // the limits of the last whole pass
}

func newLimits(service *commands.Service) *limits {
	return &limits{service: service, pageSize: limitsPerScrape, series: maxLimitSeries, usedUpMax: maxUsedUp}
}

func (*limits) Describe(out chan<- *prometheus.Desc) {
	out <- limitUsed
	out <- limitsActive
}

// Collect leaves the gauges out while the views cannot be read, so that the other metrics can still be scraped.
func (l *limits) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), statusTimeout)
	defer cancel()
	l.mu.Lock()
	defer l.mu.Unlock()
	page, err := l.service.ActiveLimits(ctx, commands.LimitsQuery{From: l.from, Size: l.pageSize, Also: l.shown})
	if err != nil {
		return
	}
	if l.from, l.counted = page.Next, l.counted+len(page.Limits); page.Next == "" {
		l.active, l.counted = new(l.counted), 0
	}
	if l.active != nil {
		out <- prometheus.MustNewConstMetric(limitsActive, prometheus.GaugeValue, float64(*l.active))
	}
	l.shown = nil
	for _, limit := range l.choose(slices.Concat(page.Limits, page.Also)) {
		l.shown = append(l.shown, ownerOf(limit))
		out <- prometheus.MustNewConstMetric(limitUsed, prometheus.GaugeValue, shareUsed(limit),
			limit.CouponID, limit.CodeID, string(limit.Kind), limit.Currency.String())
	}
}

// choose returns the limits that get a series: the fullest, and among equals the newest. Old campaigns
// that have sold out must not hide one that is about to, so only some places are sure to go to those.
func (l *limits) choose(all []projections.ActiveLimit) []projections.ActiveLimit {
	slices.SortStableFunc(all, func(a, b projections.ActiveLimit) int {
		return cmp.Or(cmp.Compare(shareUsed(b), shareUsed(a)), cmp.Compare(ownerOf(b), ownerOf(a)))
	})
	firstOpen := slices.IndexFunc(all, func(limit projections.ActiveLimit) bool { return shareUsed(limit) < 1 })
	if firstOpen >= 0 {
		usedUp := min(firstOpen, max(l.usedUpMax, l.series-len(all[firstOpen:])))
		all = slices.Delete(all, usedUp, firstOpen)
	}
	return all[:min(len(all), l.series)]
}

func ownerOf(limit projections.ActiveLimit) string { return cmp.Or(limit.CodeID, limit.CouponID) }

func shareUsed(limit projections.ActiveLimit) float64 {
	left := int64(limit.Used.LeftOf(domain.Amount(limit.Limit)))
	if left == 0 {
		return 1
	}
	return float64(limit.Limit-left) / float64(limit.Limit)
}
