package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/metrics"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
)

const (
	alertsFile     = "../../deploy/prometheus/alerts.yml"
	alertTestsFile = "../../deploy/prometheus/alerts_test.yml"
	dashboardFile  = "../../deploy/grafana/couponry.json"
)

func alertRules(t *testing.T) []gjson.Result {
	return yamlDocuments(t, string(fileBytes(t, alertsFile)))[0].Get("groups.#.rules|@flatten").Array()
}

func TestEachAlertIsTestedAndSaysWhatToDo(t *testing.T) {
	t.Parallel()
	tests, page := string(fileBytes(t, alertTestsFile)), string(fileBytes(t, "../../docs/guides/alerts.md"))
	for _, rule := range alertRules(t) {
		name := rule.Get("alert").Str
		if !strings.Contains(tests, `alertname="`+name+`", alertstate="firing"`) || !strings.Contains(page, "`"+name+"`") {
			t.Errorf("%s needs a case in alerts_test.yml, and a row in the guide to alerts", name)
		}
		if strings.Count(rule.Get("annotations.description").Str, ". ") == 0 || !rule.Get("annotations.summary").Exists() || !rule.Get("labels.severity").Exists() {
			t.Errorf("%s needs a severity, a summary and a paragraph on what to do", name)
		}
	}
	if testing.Short() {
		t.Skip("promtool takes some seconds over a day of samples")
	}
	if got := deployTool(t, "promtool", "test", "rules", alertTestsFile); got.exit != 0 {
		t.Errorf("got %+v", got)
	}
}

// busyConnector has a draft waiting and a sweep behind it, so that it has every gauge.
type busyConnector struct{ billing.Connector }

func (busyConnector) Status(context.Context) (billing.Status, error) {
	now := domain.NullTime{Time: time.Now()}
	return billing.Status{Backlog: 1, NearestDeadline: now, SweptAt: now}, nil
}

// A metricSample is one line of /metrics.
type metricSample struct{ name, labels, value string }

var sampleLine = regexp.MustCompile(`(?m)^(\w+)(?:\{(.*)\})? (\S+)$`)

// scrapeAtWork returns /metrics of a service that has billed, delivered and failed. The gauges
// of the Stripe connector come from the same collector in this process.
func scrapeAtWork(t *testing.T) (samples []metricSample) {
	p := serve(t, "--store", pgtest.URL(t), "--webhook-allow-private")
	newEndpoint(t, accepting).register(p, "")
	p.OK("POST /v1/coupons", tenPercent("TEN", `, "limits": {"budget": {"EUR": 1000}}`))
	p.OK("POST /v1/customers/c/discounts", `{"coupon": "TEN"}`)
	p.OK("POST /v1/invoices", invoiceFor("inv_1", "c"))
	p.Refused(503, "unavailable", "GET /v1/coupons", "", "Ledger-Min-Position", "1000")
	var text string
	testkit.Eventually(t, "the webhook's relay", func() bool {
		text = p.As("").OK("GET /metrics", "").Body
		return strings.Contains(text, "\ncouponry_relay_lag_events")
	})

	local, answer := metrics.New(), httptest.NewRecorder()
	local.WatchStripe(busyConnector{})
	local.Command("finalize_invoice", "error", 0)
	local.Handler().ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	text += strings.Join(regexp.MustCompile(`(?m)^couponry_(stripe_|commands_total).*\n`).FindAllString(answer.Body.String(), -1), "")

	for _, line := range sampleLine.FindAllStringSubmatch(text+"up 1\n", -1) {
		samples = append(samples, metricSample{line[1], line[2], line[3]})
	}
	return samples
}

var (
	seriesSelector = regexp.MustCompile(`\b((?:couponry|process|go)_\w+|up)\b(\{[^}]*\})?`)
	groupedBy      = regexp.MustCompile(`\b(?:by|on) \(([^)]*)\)`)
	labelInText    = regexp.MustCompile(`(?:\{\{|labels\.)(\w+)`)
	grafanaValues  = strings.NewReplacer("$job", "couponry", "$namespace", ".*", "$__rate_interval", "5m")
)

// Prometheus's own engine runs the queries on a real scrape. A panel must get data. An alert gets none
// while all is well, so each of its selectors must. Every label that is grouped by or shown must exist.
func TestEveryQueryOfTheDashboardAndTheAlertsFindsItsMetrics(t *testing.T) {
	t.Parallel()
	samples := scrapeAtWork(t)
	var mustFind []string
	check := func(query, shown string) {
		known := "job= namespace= instance=" // Prometheus adds these
		selectors := seriesSelector.FindAllStringSubmatch(query, -1)
		if len(selectors) == 0 {
			t.Errorf("%q reads no metric of Couponry's", query)
		}
		for _, selector := range selectors {
			mustFind = append(mustFind, selector[0])
			i := slices.IndexFunc(samples, func(s metricSample) bool { return s.name == selector[1] })
			if i < 0 {
				t.Errorf("/metrics has no %s", selector[1])
				return
			}
			known += " " + samples[i].labels
		}
		for _, labels := range slices.Concat(groupedBy.FindAllStringSubmatch(query, -1), labelInText.FindAllStringSubmatch(shown, -1)) {
			for label := range strings.FieldsSeq(strings.ReplaceAll(labels[1], ",", " ")) {
				if !regexp.MustCompile(`\b` + label + `=`).MatchString(known) {
					t.Errorf("the metrics of %q have no label %s", query, label)
				}
			}
		}
	}
	for _, rule := range alertRules(t) {
		check(rule.Get("expr").Str, rule.Get("annotations").Raw)
	}
	dashboard, queries := gjson.ParseBytes(fileBytes(t, dashboardFile)), 0
	for _, panel := range dashboard.Get("panels").Array() {
		for _, target := range panel.Get("targets").Array() {
			query := grafanaValues.Replace(target.Get("expr").Str)
			check(query, target.Get("legendFormat").Str+panel.Get("fieldConfig").Raw)
			mustFind, queries = append(mustFind, query), queries+1
		}
	}
	if all := strings.Count(dashboard.Raw, `"expr"`); queries != all || all == 0 {
		t.Errorf("checked %d of the dashboard's %d queries", queries, all)
	}
	for _, variable := range dashboard.Get(`templating.list.#(type="query")#.query`).Array() {
		query := grafanaValues.Replace(variable.Str)
		check(query, "labels."+query[strings.LastIndex(query, " ")+1:])
	}
	wantDataFor(t, samples, slices.Compact(slices.Sorted(slices.Values(mustFind))))
}

// wantDataFor has promtool run queries on series that grow from zero to the samples' values in five minutes.
func wantDataFor(t *testing.T, samples []metricSample, queries []string) {
	var series, cases []string
	quoted := func(text string) []byte {
		encoded, err := json.Marshal(text)
		mustDo(t, err)
		return encoded
	}
	for _, s := range samples {
		name := fmt.Sprintf(`%s{job="couponry",namespace="billing",instance="a",%s}`, s.name, s.labels)
		series = append(series, fmt.Sprintf(`{series: %s, values: "0 0 0 0 0 %s"}`, quoted(name), s.value))
	}
	for _, query := range queries {
		// The comparison drops a NaN, which a panel would not show.
		cases = append(cases, fmt.Sprintf(`{expr: %s, eval_time: 5m, exp_samples: [{labels: "{}", value: 1}]}`, quoted("group(("+query+") >= 0)")))
	}
	file := filepath.Join(t.TempDir(), "queries.yml")
	content := fmt.Sprintf("tests: [{interval: 1m, input_series: [%s], promql_expr_test: [%s]}]", strings.Join(series, ",\n"), strings.Join(cases, ",\n"))
	mustDo(t, os.WriteFile(file, []byte(content), 0o600))
	if got := deployTool(t, "promtool", "test", "rules", file); got.exit != 0 {
		t.Errorf("some queries find nothing:\n%s%s", got.stdout, got.stderr)
	}
}
