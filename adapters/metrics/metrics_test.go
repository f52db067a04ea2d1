package metrics

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

type fixture struct {
	testkit.Client
	metrics *Metrics
	service *commands.Service
	clock   *testkit.Clock
	names   []string // pairs of an id and what the test calls it
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{metrics: New(), clock: testkit.NewClock()}
	f.service = testkit.Start(t, commands.Config{Now: f.clock.Now})
	server := httptest.NewServer(f.metrics.Instrument(httpapi.New(f.service, slog.New(slog.DiscardHandler))))
	t.Cleanup(server.Close)
	f.Client = testkit.Client{T: t, URL: server.URL, Key: testkit.AdminKey}
	return f
}

func (f *fixture) coupon(reference, more string) {
	created := f.OK("POST /v1/coupons", `{"name": "Ten", "reference": "`+reference+`", "activate": true,
		"discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}, `+more+`}`)
	f.names = append(f.names, created.Get("id").Str, reference)
}

func (f *fixture) code(coupon, text string, limit int) {
	created := f.OK("POST /v1/promotion-codes", fmt.Sprintf(`{"coupon": %q, "code": %q, "max_attachments": %d}`, coupon, text, limit))
	f.names = append(f.names, created.Get("id").Str, text)
}

func (f *fixture) attach(coupon string, customers ...string) {
	for _, customer := range customers {
		f.OK("POST /v1/customers/"+customer+"/discounts", `{"coupon": "`+coupon+`"}`)
	}
}

func scrape(m *Metrics) string {
	answer := httptest.NewRecorder()
	m.Handler().ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return answer.Body.String()
}

// series scrapes, and returns the lines of one metric without its name.
func (f *fixture) series(name string) (lines []string) {
	for line := range strings.Lines(strings.NewReplacer(f.names...).Replace(scrape(f.metrics))) {
		if rest, ok := strings.CutPrefix(strings.TrimSpace(line), name); ok {
			lines = append(lines, strings.TrimSpace(rest))
		}
	}
	return slices.Sorted(slices.Values(lines))
}

func (f *fixture) want(name string, want ...string) {
	f.T.Helper()
	if got := f.series(name); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		f.T.Errorf("%s has:\n%s\nwant:\n%s", name, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func used(coupon, code, limit, currency, share string) string {
	return fmt.Sprintf(`{code_id=%q,coupon_id=%q,currency=%q,limit=%q} %s`, code, coupon, currency, limit, share)
}

func TestRequestsAreCountedByRouteAndNeverByPath(t *testing.T) {
	f := newFixture(t)
	f.coupon("TEN", `"limits": {}`)
	for _, request := range []string{"GET /v1/coupons/TEN", "GET /v1/coupons/A", "GET /v1/coupons/B", "GET /a", "GET /v1/b", "BREW /v1/coupons"} {
		f.Do(request, "")
	}
	f.As("").Do("GET /v1/coupons/TEN", "")
	f.want("couponry_http_requests_total",
		`{route="POST /v1/coupons",status="201"} 1`,
		`{route="GET /v1/coupons/{coupon}",status="200"} 1`,
		`{route="GET /v1/coupons/{coupon}",status="401"} 1`,
		`{route="GET /v1/coupons/{coupon}",status="404"} 2`,
		`{route="unmatched",status="404"} 2`,
		`{route="unmatched",status="405"} 1`)
}

func TestAnAnswerThatBreaksOffCountsAsAFailure(t *testing.T) {
	f, mux := &fixture{Client: testkit.Client{T: t}, metrics: New()}, http.NewServeMux()
	mux.HandleFunc("GET /download", func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusOK)
		if err := http.NewResponseController(w).SetWriteDeadline(time.Now().Add(time.Minute)); err != nil {
			t.Errorf("the handler cannot set a deadline: %v", err)
		}
		panic(http.ErrAbortHandler)
	})
	server := httptest.NewServer(f.metrics.Instrument(mux))
	defer server.Close()
	f.URL = server.URL
	if _, err := f.Try("GET /download", ""); err == nil {
		t.Error("half an answer passed for a whole one")
	}
	f.want("couponry_http_requests_total", `{route="GET /download",status="500"} 1`)
}

func TestAnInstanceThatIsNotReadyCanStillBeScraped(t *testing.T) {
	f := &fixture{Client: testkit.Client{T: t}, metrics: New()}
	f.metrics.Watch(commands.New(commands.Config{Store: testkit.NewStore(t), Views: testkit.NewViews(t)}))
	f.want("couponry_ready", "0")
	f.want("couponry_limit")
}

func TestEachActiveLimitShowsItsShareUsed(t *testing.T) {
	f := newFixture(t)
	f.metrics.Watch(f.service)
	f.coupon("OPEN", `"limits": {"attachments_per_customer": 1}`)
	f.coupon("SALE", `"limits": {"attachments": 10, "redemptions": 4, "budget": {"EUR": 125, "USD": 500}}`)
	f.coupon("BRIEF", `"limits": {"redemptions": 5}, "expires_at": "2027-01-16"`)
	f.code("SALE", "FRIENDS", 2)
	f.code("SALE", "ONCE", 1)
	f.OK("POST /v1/promotion-codes/generate", `{"coupon": "SALE", "count": 3, "format": "S-########", "max_attachments": 5}`)
	f.OK("POST /v1/customers/a/discounts", `{"code": "FRIENDS"}`)
	f.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "a", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]}`)

	const metric = "couponry_limit_used_ratio"
	billing := []string{used("SALE", "", "redemptions", "", "0.25"), used("SALE", "", "budget", "EUR", "0.8"), used("SALE", "", "budget", "USD", "0")}
	f.want(metric, append(billing, used("SALE", "", "attachments", "", "0.1"), used("SALE", "FRIENDS", "attachments", "", "0.5"), used("BRIEF", "", "redemptions", "", "0"))...)
	f.want("couponry_limits_active", "6")
	f.want("couponry_ready", "1")
	if text := scrape(f.metrics); strings.Contains(text, "FRIENDS") || strings.Contains(text, "SALE") {
		t.Error("the metrics need no key, and give away a code or a reference")
	}

	// Neither coupon can be attached now, and only SALE has a discount that goes on.
	f.clock.Advance(72 * time.Hour)
	f.OK("POST /v1/coupons/SALE/deactivate", `{"reason": "Over"}`)
	f.want(metric, billing...)

	f.OK("POST /v1/coupons/SALE/archive", `{"reason": "Over"}`)
	f.attach("OPEN", "b", "c")
	f.OK("PATCH /v1/coupons/OPEN", `{"limits": {"attachments": 2}}`)
	f.want(metric, used("OPEN", "", "attachments", "", "1"))
}

func TestScrapesOfManyLimitsFindTheFullestAPageAtATime(t *testing.T) {
	f := newFixture(t)
	f.metrics.registry.MustRegister(&limits{service: f.service, pageSize: 3, series: 3, usedUpMax: 1})
	customers := strings.Fields("a b c d")
	for i, attached := range []int{3, 4, 4, 0, 4, 1, 4, 2} {
		name := fmt.Sprint("C", i)
		f.coupon(name, `"limits": {"attachments": 4}`)
		for _, customer := range customers[:attached] {
			f.attach(name, customer+name)
		}
	}
	const metric = "couponry_limit_used_ratio"
	share := func(coupon, share string) string { return used(coupon, "", "attachments", "", share) }
	f.want(metric, share("C0", "0.75"), share("C1", "1"), share("C2", "1"))
	f.want("couponry_limits_active") // the second of three pages
	f.want(metric, share("C0", "0.75"), share("C7", "0.5"), share("C6", "1"))

	// C7 is not on the next page, and its value is current all the same.
	f.attach("C7", "late")
	f.want(metric, share("C0", "0.75"), share("C7", "0.75"), share("C6", "1"))
	f.want("couponry_limits_active", "8")
}

// BenchmarkScrape shows that a scrape stops growing at a page of limits.
func BenchmarkScrape(b *testing.B) {
	service, coupons := testkit.Start(b, commands.Config{}), 0
	request := testkit.Request[domain.CouponRequest](b, `{"name": "Ten", "activate": true, "discount": {"type": "percent", "percent": 10},
		"duration": {"type": "once"}, "limits": {"attachments": 100, "budget": {"EUR": 100000}}}`)
	for _, size := range []int{100, 2000, 20000} {
		for ; coupons < size; coupons++ {
			request.Reference = fmt.Sprint("C", coupons)
			if _, err := service.CreateCoupon(b.Context(), testkit.Admin, request); err != nil {
				b.Fatal(err)
			}
		}
		b.Run(fmt.Sprint(size, " coupons"), func(b *testing.B) {
			m := New()
			m.Watch(service)
			b.ReportAllocs()
			for b.Loop() {
				scrape(m)
			}
		})
	}
}

func BenchmarkCountingARequest(b *testing.B) {
	handler := New().Instrument(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusCreated) }))
	answer, request := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/v1/invoices", nil)
	b.ReportAllocs()
	for b.Loop() {
		handler.ServeHTTP(answer, request)
	}
}
