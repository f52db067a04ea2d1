package console_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func (p page) marks(names ...string) {
	p.t.Helper()
	if got := p.marked(); !slices.Equal(got, names) {
		p.t.Errorf("%s marks %q, want %q: %s", p.url, got, names, p.text())
	}
}

func TestAMarketerStartsACampaignAndEndsItAfterALeak(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	u, before := s.signIn(testkit.AdminKey), s.position()
	create := u.get("coupons/new").form("Save and activate", "name", "Leak", "reference", "LEAK", "discount.percent", "10", "code", "spring25")
	create.send().marks("code")
	if s.position() != before {
		t.Error("a refused code left something behind")
	}
	create.with("code", "HELLO").send().has(http.StatusOK, "Its code is HELLO.")
	s.OK("POST /v1/customers/cus_2/discounts", `{"code": "HELLO"}`)

	u.get("coupons/LEAK/codes/generate").form("Generate", "count", "2", "use", "several").send()
	codes := u.get("coupons/LEAK/codes/generate").form("Generate", "count", "3").send()
	if got := s.OK("GET /v1/promotion-codes?coupon=LEAK", "").Get("data.#.max_attachments").Raw; got != "[null,null,null,1,1,1]" {
		t.Errorf("the codes have the limits %s", got)
	}
	codes.follow("Batches").has(http.StatusOK, "Batches of codes")
	batch := s.OK("GET /v1/coupons/LEAK/code-batches", "").Get("data.1.id").Str
	u.get("batches/"+batch).form("Deactivate 3 codes", "reason", "On a forum").send().has(http.StatusOK, "codes are inactive")

	stop := u.get("coupons/LEAK/discounts").follow("Stop all discounts").has(http.StatusOK, "1 running discount").form("Stop all discounts")
	stop.send().marks("reason")
	stop.with("reason", "Abused").send().has(http.StatusOK, "Stopped.", "Coupon stopped")
	u.get("coupons/LEAK/timeline").has(http.StatusOK, "On a forum", "Abused")
}

func TestSupportFindsACustomerAndPutsThingsRight(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	u := s.signIn(testkit.AdminKey)
	u.get("support?q=ring2").follow("SPRING25").has(http.StatusOK)
	give := u.get("support?q=PLAIN").follow("cus_plain").follow("Give goodwill").form("Preview", "discount.amounts", "€12.50")
	give.send().marks("reason")
	give.with("reason", "An outage").send().form("Give the discount").send().has(http.StatusOK, "12.50", "An outage")
	u.get("subscriptions/sub_1/goodwill").form("Preview", "discount.type", "percent", "discount.percent", "25%", "duration.count", "2", "reason", "Late").
		send().form("Give the discount").send().has(http.StatusOK, "2 more billing periods", "Late")

	void := u.get("invoices/inv_plain").follow("Void").form("Void the invoice")
	void.send().marks("reason")
	void.with("reason", "Billed twice").send().has(http.StatusOK, "Voided the invoice", "Billed twice")

	credit := u.get("invoices/inv_1").follow("Issue a credit note").has(http.StatusOK, "Up to 90.00").form("Preview", "reason", "A refund")
	credit.send().has(http.StatusUnprocessableEntity, "at least one line")
	credit.with("line[0]", "10.00").send().form("Issue the credit note").send().has(http.StatusOK, "Issued the credit note", "A refund")
	rest := u.get("invoices/inv_1/credit").has(http.StatusOK, "Up to 80.00").form("Preview", "extent", "all", "reason", "The rest").send().
		form("Issue the credit note").send().has(http.StatusOK, "The rest")
	if got := s.OK("GET /v1/invoices/inv_1", "").Get("lines.0.credited").Int(); got != 9900 {
		t.Errorf("%d of the line is credited", got)
	}

	otherTab := u.get(strings.TrimPrefix(rest.url.Path, "/console/")).follow("Void").form("Void the credit note")
	rest.follow("Void").form("Void the credit note").send().has(http.StatusOK, "Voided the credit note")
	otherTab.send().has(http.StatusOK, "already been voided")
	u.get("invoices/inv_1/credit").has(http.StatusOK, "Up to 80.00")
}

func TestFinanceFiltersInvoicesAndDownloadsThem(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	s.OK("POST /v1/invoices", `{"id": "inv_march", "customer_id": "c", "currency": "EUR", "issued_at": "2026-03-31", "lines": [{"id": "a", "amount": 100}]}`)
	u := s.signIn(testkit.AdminKey)
	for query, want := range map[string]string{"from=2026-03-31&to=2026-03-31": "inv_march", "coupon=spring": "inv_1"} {
		for _, path := range []string{"invoices?", "invoices.csv?"} {
			if body := u.get(path + query).body; !strings.Contains(body, want) || strings.Contains(body, "inv_plain") {
				t.Errorf("%s%s should list %s alone: %s", path, query, want, body)
			}
		}
	}
	u.get("invoices.csv?coupon=NONE").marks("coupon")
	u.get("invoices?from=2026-03-02&to=2026-03-01").marks("to")
}

func TestBrowserShowsTheFormsOfMarketersAndSupport(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	batch := s.OK("GET /v1/coupons/DRAFT/code-batches", "").Get("data.0.id").Str
	b := newBrowser(t, s, testkit.AdminKey)
	for name, path := range map[string]string{
		"stop": "coupons/SPRING/stop", "attachments": "coupons/SPRING/discounts", "batches": "coupons/DRAFT/batches", "batch": "batches/" + batch,
		"goodwill": "customers/cus_1/goodwill", "void": "invoices/inv_plain/void", "credit": "invoices/inv_1/credit",
		"plain-invoice": "invoices/inv_plain", "filters": "invoices", "parts": "support?q=cus", "generate": "coupons/SPRING/codes/generate",
	} {
		b.Open(path)
		b.Screenshots(name)
	}
	b.Open("coupons/SPRING/codes/generate")
	const limit = "Times it can be attached"
	if strings.Contains(b.Text(), limit) {
		t.Error("single-use codes are asked for a limit")
	}
	b.Click("More than once")
	b.Shows(limit)
}
