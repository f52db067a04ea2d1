package console_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

// stockBooks fills November and December 2026, and has the draft DRAFT of 10% with a budget.
func (s *site) stockBooks() {
	s.OK("POST /v1/coupons", `{"name": "Frühling", "reference": "HALF", "activate": true, "discount": {"type": "percent", "percent": 50}, "duration": {"type": "cycles", "count": 2}}`)
	s.OK("POST /v1/coupons", `{"name": "Next", "reference": "DRAFT", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}, "limits": {"budget": {"EUR": 1000}}}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "HALF", "code": "HALF50"}`)
	s.OK("POST /v1/customers/ann/discounts", `{"code": "HALF50"}`)
	s.OK("POST /v1/customers/bob/discounts", `{"coupon": "HALF"}`)
	for i, rest := range []string{
		`"customer_id": "ann", "issued_at": "2026-11-30"`,
		`"customer_id": "ann", "issued_at": "2026-12-01", "discounts": [{"discount": {"type": "amount", "amounts": {"EUR": 700}}, "description": "goodwill"}]`,
		`"customer_id": "bob", "issued_at": "2026-12-31"`,
		`"customer_id": "ann", "issued_at": "2027-01-01"`,
	} {
		s.OK("POST /v1/invoices", fmt.Sprintf(`{"id": "inv_%d", "currency": "EUR", "tax_inclusive": true, "lines": [{"id": "plan", "amount": 12000, "tax_rate": 20}], %s}`, i+1, rest))
	}
	s.OK("POST /v1/credit-notes", `{"id": "cn_1", "invoice_id": "inv_1", "reason": "outage", "issued_at": "2026-12-10", "lines": [{"line_id": "plan", "amount": 2400}]}`)
}

func TestEveryFigureOfAStatementLeadsToEntriesThatAddUpToIt(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	u, followed := s.signIn(testkit.AdminKey), 0
	cents := func(text string) (amount int64) {
		_, _ = fmt.Sscan(strings.TrimLeft(strings.NewReplacer(".", "", "−", "-", "\u00a0EUR", "").Replace(strings.TrimSpace(text)), "-0"), &amount) // nothing is left of 0.00
		if strings.Contains(text, "−") {
			return -amount
		}
		return amount
	}
	for _, by := range []string{"coupon", "code", "day"} {
		statement := u.get("books?group_by="+by).has(http.StatusOK, "December 2026 Open", "Granted in EUR127.00", "Credited in EUR12.00", "Net in EUR115.00")
		figures := 0
		for _, a := range elements(statement.root, "a") {
			href, _ := attribute(a, "href")
			if !strings.Contains(href, "/entries?") {
				continue
			}
			// Of a row's five figures, the second and third have their sign turned, and the fifth sums the tax.
			sign, fromEnd := []int64{1, -1, -1, 1, 1}[figures%5], 1+figures%5/4
			var sum int64
			for _, row := range elements(u.get(href).has(http.StatusOK).root, "tr") {
				if cells := elements(row, "td"); len(cells) > 0 {
					sum += cents(textOf(cells[len(cells)-fromEnd]))
				}
			}
			if figures++; sign*sum != cents(textOf(a)) {
				t.Errorf("%s leads to %s, whose entries come to %d", textOf(a), href, sum)
			}
		}
		followed += figures
	}
	if followed != 5*(3+3+4) {
		t.Errorf("followed %d figures", followed)
	}
	u.get("books").follow("12.00").has(http.StatusOK, "Credited in EUR.", "cn_1").follow("inv_1").has(http.StatusOK, "inv_1", "Frühling")
}

func TestTheBooksDownloadForExcel(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	u := s.signIn(testkit.AdminKey)
	for path, report := range map[string]string{
		"books.csv?month=2026-11&group_by=code":         "statement?group_by=code&from=2026-11-01&to=2026-12-01",
		"books/entries.csv?month=2026-12&group_by=code": "entries?from=2026-12-01&to=2027-01-01",
		"books/entries.csv?month=2026-12&kind=credited": "entries?from=2026-12-01&to=2027-01-01&kind=credited",
	} {
		if got, want := u.get(path).body, s.OK("GET /v1/reports/"+report+"&format=excel", "").Body; got != want || !strings.Contains(got, "Frühling") {
			t.Errorf("%s is %q, want %q", path, got, want)
		}
	}
	for _, path := range []string{"books", "books.csv", "books/entries", "books/entries.csv", "books/close"} {
		if marked := u.get(path + "?month=March").has(http.StatusUnprocessableEntity).marked(); !slices.Equal(marked, []string{"month"}) {
			t.Errorf("a bad month on %s marked %q", path, marked)
		}
	}
	u.get("books/entries?kind=lost").has(http.StatusUnprocessableEntity, "must be one of")
}

func TestClosingAMonthNeedsAConfirmationAndShowsTheHead(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	u, before := s.signIn(testkit.AdminKey), s.position()
	u.get("books/close?month=2027-01").has(http.StatusOK, "January 2027 can be closed once it has ended.")
	u.post("books/close", url.Values{"month": {"2027-01"}, "understood": {"on"}}).has(http.StatusUnprocessableEntity, "can be closed once it has ended")
	u.post("books/close", url.Values{"understood": {"on"}}).has(http.StatusUnprocessableEntity)
	confirm := u.get("books").follow("Close the month").has(http.StatusOK, "Every day through 31 Dec 2026", "175.00", "booked on 1 Jan 2027")
	refused := confirm.form("Close for good").send().has(http.StatusUnprocessableEntity, "Tick this to close the month.")
	if s.position() != before {
		t.Fatal("something was closed without a confirmation")
	}

	november := u.get("books?month=2026-11").follow("Close the month").form("Close for good", "understood", "on").send()
	refused.follow("Month end").follow("Close the month").has(http.StatusOK, "1 Dec 2026 to 31 Dec 2026", "115.00")
	december := refused.form("Close for good", "understood", "on").send().has(http.StatusConflict, figuresChanged, "115.00").form("Close for good").send()
	heads := s.All("/v1/closings")
	for i, p := range []page{november, december, u.get("books?month=2026-11"), u.get("books")} {
		if p.has(http.StatusOK, "2026 Closed", heads[i%2].Get("position").Raw+":"+heads[i%2].Get("hash").Str); strings.Contains(p.text(), "Close the month") {
			t.Errorf("%s still offers to close", p.url)
		}
	}
	u.post("books/close", url.Values{"month": {"2026-10"}, "understood": {"on"}}).has(http.StatusConflict, "October 2026 is closed already.")

	s.OK("POST /v1/invoices", `{"id": "late", "customer_id": "bob", "currency": "EUR", "issued_at": "2026-12-24", "lines": [{"id": "plan", "amount": 100}]}`)
	u.get("books").has(http.StatusOK, "Net in EUR115.00").follow("This month").has(http.StatusOK, "closed through 31 Dec 2026").
		follow("0.50").has(http.StatusOK, "1 Jan 2027", "Dated 24 Dec 2026")
}

func TestACouponsResultsAreChartedByMonth(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	u := s.signIn(testkit.AdminKey)
	u.get("coupons/HALF").follow("Results").has(http.StatusOK, "1 discount running, with 1 billing period left.", "168.00 On 3 invoices of 2 customers",
		"Nov 2026: 48.00 EUR", "Dec 2026: 120.00 EUR", "Nov 2026: 40.00 EUR", "Jul 2026: 0.00 EUR", "1 of 1", "Revenue from them since100.00")
	u.get("coupons/DRAFT/results").has(http.StatusOK, "No results yet")
}

func TestADraftSaysWhatItWouldHaveCost(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	_, key := s.newKey("auditor")
	u, before := s.signIn(key), s.position()
	try := func(typed ...string) page {
		form := u.get("coupons/DRAFT").has(http.StatusOK, "What would this have cost?").form("Work it out", typed...)
		return u.get(form.action + "?" + form.values.Encode())
	}
	try().has(http.StatusOK, "10.00 EUR", "The budget in EUR would have run out on 1 Dec 2026.")
	try("from", "2026-12-31", "to", "2026-12-31").has(http.StatusOK, "6.00 EUR")
	try("from", "2020-01-01", "to", "2020-12-31").has(http.StatusOK, "It would have cost nothing")
	for _, to := range []string{"", "2025-12-31", "soon"} {
		if marked := try("to", to).has(http.StatusUnprocessableEntity).marked(); !slices.Equal(marked, []string{"to"}) {
			t.Errorf("the last day %q marked %q", to, marked)
		}
	}
	if s.position() != before {
		t.Error("a backtest recorded something")
	}
}

func TestBrowserClosesAMonthAndTriesADraft(t *testing.T) {
	t.Parallel()
	browsertest.Axe(t)
	s := newSite(t)
	s.stockBooks()
	b := newBrowser(t, s, testkit.AdminKey)
	look := func(name string, texts ...string) {
		t.Helper()
		b.Shows(texts...)
		for _, theme := range []string{"dark", "light"} {
			if violations := b.Violations(theme); len(violations) > 0 {
				t.Errorf("%s, %s: %q", name, theme, violations)
			}
			b.Screenshots(name + "-" + theme)
		}
	}
	b.Press("Month end")
	b.Press("115.00")
	look("entries", "Entries of December 2026", "goodwill")
	b.Open("books")
	b.Press("Close the month")
	look("closing", "Every day through 31 Dec 2026")
	b.Click("I understand that these days can never be opened again")
	b.Press("Close for good")
	look("month-end", "December 2026 is closed.", s.OK("GET /v1/closings", "").Get("data.0.hash").Str)

	b.Open("coupons/HALF")
	b.Press("Results")
	look("results", "Discount given")
	b.Open("coupons/DRAFT")
	b.Screenshots("draft")
	b.Press("Work it out")
	look("backtest", "would have run out on 1 Dec 2026")
}
