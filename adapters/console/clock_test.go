package console_test

import (
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/console"
	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

const band = "Sandbox. This is not production."

func newSandbox(t *testing.T) *site {
	clock := testkit.NewClock()
	s := serve(t, clock, console.Config{
		Service: testkit.Start(t, commands.Config{Now: clock.Now, Sandbox: true}), Logger: slog.New(slog.DiscardHandler),
		Secret: "test-master-secret", AdminKey: testkit.AdminKey, OpenAPI: httpapi.OpenAPI, Now: clock.Now,
	})
	s.stock("cus_1")
	return s
}

func TestEveryPageOfASandboxHasTheBand(t *testing.T) {
	t.Parallel()
	s := newSandbox(t)
	admin := s.signIn(testkit.AdminKey)
	for _, p := range append(admin.crawl(), admin.get("no-such-page"), s.stranger().get("sign-in")) {
		if strings.HasPrefix(p.header.Get("Content-Type"), "text/html") && !strings.Contains(p.text(), band) {
			t.Errorf("%s has no band", p.url)
		}
	}
	_, key := s.newKey("marketer")
	if p := s.signIn(key).get("clock").has(http.StatusForbidden, band); strings.Contains(p.text(), "Move the clock") {
		t.Error("a marketer is offered the clock")
	}
	if p := newSite(t).signIn(testkit.AdminKey).get("clock").has(http.StatusNotFound); strings.Contains(p.text(), band) {
		t.Error("production has the band")
	}
}

func TestMovingTheClockShowsItsEffectFirstAndKeepsTheSession(t *testing.T) {
	t.Parallel()
	s := newSandbox(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	clock, before := s.signIn(testkit.AdminKey).get("clock"), s.position()
	clock.form("Preview", "now", "2026-01-01").send().has(http.StatusUnprocessableEntity, "only goes forward")
	clock.form("Preview", "now", "2030-01-01", "time", "25:00").send().has(http.StatusUnprocessableEntity, "such as 09:30")
	preview := clock.form("Preview", "now", "2030-01-01", "time", "09:30").send().has(http.StatusOK, "2030, 09:30", "Coupons that expire1", "Discounts that end2")
	if s.position() != before {
		t.Fatal("the preview recorded something")
	}

	s.OK("POST /v1/customers/cus_2/discounts", `{"coupon": "CREDIT"}`)
	changed := preview.form("Move the clock").send().has(http.StatusConflict, "Discounts that end3")
	changed.form("Move the clock").send().has(http.StatusOK, "The clock now shows", "2030, 09:30", "Sign out")
	if now, expired := s.OK("GET /v1/clock", "").Get("now").Str, s.All("/v1/events?type=discount.expired"); now != "2030-01-01T08:30:00Z" || len(expired) < 3 {
		t.Errorf("the clock shows %s, after %d expiries", now, len(expired))
	}
}

func TestBrowserMovesASandboxsClock(t *testing.T) {
	t.Parallel()
	browsertest.Axe(t)
	b := newBrowser(t, newSandbox(t), testkit.AdminKey)
	b.Screenshots("sandbox-overview")
	b.Press("Move the clock")
	browsertest.Evaluate[string](b, `document.querySelector("[name=now]").value = "2030-11-29"`)
	b.Press("Preview")
	b.Shows("Check the move", band)
	b.CheckAccessible("the preview of a move")
	b.Screenshots("sandbox-clock")
}
