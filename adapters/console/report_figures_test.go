package console_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestBrowserLeavesAStoppedCouponOutOfRunningOut(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Spring", "reference": "SPRING", "limits": {"budget": {"EUR": 100}}, `+tenPercent+`}`)
	s.OK("POST /v1/customers/ann/discounts", `{"coupon": "SPRING"}`)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ann", "currency": "EUR", "lines": [{"id": "plan", "amount": 900}]}`)
	s.OK("POST /v1/coupons/SPRING/deactivate", "")
	b := newBrowser(t, s, testkit.AdminKey)
	b.Shows("Running out Spring 90%")

	s.OK("POST /v1/coupons/SPRING/stop", `{"reason": "over"}`)
	b.Open("")
	b.Shows("No coupon is near a cap")

	s.OK("POST /v1/coupons/SPRING/archive", "")
	if b.Open("coupons/SPRING/codes"); strings.Contains(b.Text(), "Add codes") {
		t.Error("an archived coupon offers to add codes")
	}
	for _, way := range []string{"new", "generate", "import"} {
		s.signIn(testkit.AdminKey).get("coupons/SPRING/codes/"+way).has(http.StatusConflict, "is archived")
	}
}

func TestBrowserChecksACodeAgainstThePlanAndNamesAHold(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	s.OK("POST /v1/coupons", `{"name": "Pro", "code": "GOPRO", "applies_to": {"plans": ["pro"]}, "limits": {"attachments": 1}, `+tenPercent+`}`)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "ann", "plan": "basic"}`)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Press("Check a code")
	b.Fill("code", "gopro")
	b.Fill("subscription_id", "sub_1")
	b.Press("Check")
	b.Shows(`is not for plan "basic"`)

	s.OK("POST /v1/holds", `{"code": "GOPRO", "customer_id": "bob"}`)
	b.Press("Check")
	b.Shows("only because of 1 hold at checkout, which ends at 15 Jan 2027, 11:30")
	b.Screenshots("check-held")
	b.Open("codes/GOPRO")
	b.Shows("only because of 1 hold")
}

func TestBrowserPartnerReportSaysWhatIsCanceledInTheLedgersZone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Pacific/Auckland"}`)
	s.clock.Advance(2 * time.Hour) // it is still 15 January in UTC, and 16 January in Auckland
	s.OK("POST /v1/offerings", `{"id": "pro", "name": "Pro", "plan": "pro", "prices": {"EUR": 1000}}`)
	keyOf := func(partner string) string {
		return s.OK("POST /v1/api-keys", `{"name": "Key", "role": "partner", "partner": "`+partner+`"}`).Get("key").Str
	}
	acme := keyOf("Acme")
	post := map[string]string{}
	for _, customer := range []string{"kept", "gone", "leaving", "resumed"} {
		sold := s.As(acme).OK("POST /v1/subscriptions", `{"customer_id": "`+customer+`", "offering_id": "pro", "currency": "EUR"}`)
		post[customer] = "POST /v1/subscriptions/" + sold.Get("id").Str
	}
	s.OK(post["leaving"]+"/cancel", `{"at": "2027-07-01"}`)
	s.OK(post["leaving"]+"/cancel", `{"at": "2027-06-01"}`)
	s.OK(post["resumed"]+"/cancel", `{"at": "2027-06-01"}`)
	s.OK(post["resumed"]+"/resume", "")
	s.OK(post["gone"]+"/cancel", "")

	const figures = "totals.EUR.[subscriptions,purchase_price,canceled.subscriptions,canceled.purchase_price]"
	for _, query := range []string{"partner=ACME", "partner=acme&from=2027-01-16&to=2027-01-17"} {
		s.holds("/v1/reports/subscriptions?"+query, figures, "[4,4000,2,2000]")
	}
	s.holds("/v1/reports/subscriptions?to=2027-01-16", "data", "[]")
	if other := s.As(keyOf("ACME")).OK("GET /v1/reports/subscriptions?partner=Acme", ""); other.Get("[data,totals]").Raw != "[[],{}]" {
		t.Errorf("a partner whose name differs by letter case sees %s", other.Body)
	}

	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("partners?partner=acme&from=2027-01-16&to=2027-01-16")
	b.Screenshots("partners")
	b.Shows("Sold in EUR 40.00", "canceled or ending 20.00 2 subscriptions", "gone Canceled on 16 Jan 2027", "leaving Ends on 1 Jun 2027", "Pacific/Auckland")
	for _, file := range []string{s.signIn(acme).get("partners.csv").body, s.As(acme).OK("GET /v1/reports/subscriptions?format=csv", "").Body} {
		hasCells(t, file, "customer_id,created_on,status,canceled_on",
			"kept,2027-01-16,active,", "gone,2027-01-16,canceled,2027-01-16", "leaving,2027-01-16,active,2027-06-01", "resumed,2027-01-16,active,")
	}
}

func TestBrowserTellsGoodwillRowsApart(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/customers/ann/goodwill", `{"discount": {"type": "percent", "percent": 10}, "reason": "=An outage"}`)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ann", "currency": "EUR", "lines": [{"id": "plan", "amount": 900}]}`)
	u, b := s.signIn(testkit.AdminKey), newBrowser(t, s, testkit.AdminKey)
	for _, report := range []struct{ page, route, shown string }{
		{"spend", "discounts", "Goodwill for ann =An outage"},
		{"books", "statement", "Goodwill for ann =An outage"},
		{"books/entries", "entries", "Goodwill =An outage ann"},
	} {
		b.Open(report.page + "?month=2027-01")
		b.Screenshots("goodwill-" + report.route)
		b.Shows(report.shown)
		s.holds("/v1/reports/"+report.route, "data.0.goodwill.[customer_id,reason]", `["ann","=An outage"]`)
		for _, file := range []string{u.get(report.page + ".csv?month=2027-01").body, s.OK("GET /v1/reports/"+report.route+"?format=excel", "").Body} {
			hasCells(t, file, "goodwill_customer_id,goodwill_reason", "ann,'=An outage")
		}
	}
}

func TestBrowserBacktestShowsWhatACouponAddsAndItsRules(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	s.OK("POST /v1/coupons", `{"name": "Alone", "reference": "ALONE", "exclusive": true, "discount": {"type": "percent", "percent": 75}, "duration": {"type": "once"}}`)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/ALONE/backtest")
	b.Press("Work it out")
	b.Screenshots("backtest-rules")
	// Ann and Bob each get 90.00 off in place of 60.00.
	b.Shows("60.00 EUR 120.00 2 2", "Other customers use none of its cap", "tried without that discount")
}
