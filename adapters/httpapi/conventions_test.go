package httpapi_test

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestEveryProblemHasACodeADetailAndThePosition(t *testing.T) {
	admin := asAdmin(t)
	for _, c := range []struct {
		client        testkit.Client
		request, body string
		status        int
		code, header  string
	}{
		{admin, "POST /v1/coupons", "{", 400, "malformed", ""},
		{admin, "GET /v1/coupons?a=%zz", "", 400, "malformed", ""},
		{admin.As(""), "GET /v1/coupons", "", 401, "unauthorized", "WWW-Authenticate"},
		{admin, "GET /v1/coupons/none", "", 404, "not_found", ""},
		{admin, "GET /v1/invoices/INV/2026/0001", "", 404, "not_found", ""},
		{admin, "PUT /v1/coupons/TEN", "", 405, "method_not_allowed", "Allow"},
		{admin, "POST /v1/coupons/TEN/activate", "", 409, "invalid_transition", ""},
		{admin, "GET /v1/coupons?state=active", "", 422, "invalid", ""},
		{admin, "GET /v1/coupons?after=x", "", 422, "invalid", ""},
		{admin, "GET /v1/coupons/%ff", "", 422, "invalid", ""},
		{admin, "POST /v1/coupons/TEN/deactivate?reason=x", "", 422, "invalid", ""},
	} {
		got := c.client.Refused(c.status, c.code, c.request, c.body)
		if got.Header.Get("Content-Type") != "application/problem+json" || got.Header.Get("Ledger-Position") != "2" ||
			c.header != "" && got.Header.Get(c.header) == "" || got.Get("status").Int() != int64(c.status) || got.Get("detail").Str == "" {
			t.Errorf("%s: got %v %s", c.request, got.Header, got.Body)
		}
	}
}

func TestARequestIDIsEchoedAndRecorded(t *testing.T) {
	admin := asAdmin(t)
	echoed := admin.OK("PATCH /v1/settings", `{"stacking": "most_specific"}`, "X-Request-Id", "trace-7").Header.Get("X-Request-Id")
	if recorded := admin.OK("GET /v1/events?type=settings.updated", "").Get("data.0.request_id").Str; echoed != "trace-7" || recorded != echoed {
		t.Errorf("echoed %q and recorded %q", echoed, recorded)
	}
	if got := admin.OK("GET /v1/settings", "", "X-Request-Id", "two words").Header.Get("X-Request-Id"); !strings.HasPrefix(got, "req_") {
		t.Errorf("got %q, want an id of the server's own", got)
	}
}

func TestAReadWaitsBrieflyForAPosition(t *testing.T) {
	admin := asAdmin(t)
	admin.Refused(422, "invalid", "GET /v1/settings", "", "Ledger-Min-Position", "soon")
	if got := admin.Refused(503, "unavailable", "POST /v1/quotes", "{"+oneLine+"}", "Ledger-Min-Position", "3"); got.Header.Get("Retry-After") == "" {
		t.Error("a 503 does not say when to try again")
	}
	polled := make(chan testkit.Response)
	go func() {
		response, _ := admin.Try("GET /v1/events?after=2&wait=60", "") // a failure shows as an empty answer
		polled <- response
	}()
	admin.OK("PATCH /v1/settings", `{"stacking": "most_specific"}`)
	if got := <-polled; got.Get("data.#.position").Raw != "[3]" {
		t.Errorf("the long poll got %s", got.Body)
	}
	admin.OK("POST /v1/quotes", "{"+oneLine+"}", "Ledger-Min-Position", "3")
}

func TestACallersIDsWorkOnEveryRoute(t *testing.T) {
	admin := asAdmin(t)
	for _, id := range []string{"INV/2026/0001", "Zoë Müller & Söhne", "a//b/../c", "100%2F?x=1#+", `'"; DROP TABLE invoices; --`, "batch", "请求", "..", "/a/"} {
		inPath := strings.ReplaceAll(url.PathEscape(id), ".", "%2E")
		fill := strings.NewReplacer("{id}", inPath, "{query}", url.QueryEscape(id), `"ID"`, fmt.Sprintf("%q", id))
		var last string
		for _, step := range [][3]string{
			{"POST /v1/coupons", "reference", `{"reference": "ID", "activate": true, ` + tenPercent + `}`},
			{"PATCH /v1/coupons/{id}", "name", `{"name": "ID"}`},
			{"POST /v1/offerings", "id", `{"id": "ID", "name": "Plan", "prices": {"EUR": 1}}`},
			{"PATCH /v1/offerings/{id}", "id"},
			{"GET /v1/offerings/{id}", "id"},
			{"POST /v1/subscriptions", "id", `{"id": "ID", "customer_id": "ID", "offering_id": "ID"}`},
			{"PATCH /v1/subscriptions/{id}", "id"},
			{"GET /v1/subscriptions/{id}", "customer_id"},
			{"GET /v1/subscriptions?customer_id={query}", "data.0.id"},
			{"POST /v1/subscriptions/{id}/addons", "id", `{"id": "ID"}`},
			{"GET /v1/subscriptions/{id}/addons/{id}", "subscription_id"},
			{"POST /v1/subscriptions/{id}/discounts", "subscription_id", `{"coupon": "ID"}`},
			{"DELETE /v1/subscriptions/{id}/discounts/$", "subscription_id"},
			{"GET /v1/subscriptions/{id}/discounts?status=removed", "data.0.subscription_id"},
			{"POST /v1/customers/{id}/discounts", "customer_id", `{"coupon": "TEN"}`},
			{"DELETE /v1/customers/{id}/discounts/$", "customer_id"},
			{"GET /v1/customers/{id}/discounts?status=all", "data.0.customer_id"},
			{"POST /v1/invoices", "applied.0.lines.@keys.0", `{"id": "ID", "customer_id": "ID", "subscription_id": "ID", "addon_id": "ID",
				"currency": "EUR", "lines": [{"id": "ID", "amount": 100}], "discounts": [{"coupon": "ID"}]}`},
			{"GET /v1/invoices/{id}", "id"},
			{"GET /v1/invoices?subscription_id={query}", "data.0.id"},
			{"GET /v1/coupons/{id}/redemptions", "data.0.invoice_id"},
			{"GET /v1/events?type=invoice.finalized&subject={query}", "data.0.data.id"},
			{"POST /v1/credit-notes", "lines.0.line_id", `{"id": "ID", "invoice_id": "ID", "reason": "ID", "lines": [{"line_id": "ID", "amount": 50}]}`},
			{"GET /v1/credit-notes?invoice_id={query}", "data.0.id"},
			{"GET /v1/credit-notes?customer_id={query}", "data.0.id"},
			{"POST /v1/credit-notes/{id}/void", "id"},
			{"POST /v1/invoices/{id}/void", "id"},
			{"POST /v1/subscriptions/{id}/resume", "id"},
			{"POST /v1/subscriptions/{id}/cancel", "id"},
		} {
			got := admin.OK(strings.Replace(fill.Replace(step[0]), "$", last, 1), fill.Replace(step[2]))
			if last = got.Get("id").Str; got.Get(step[1]).Str != id {
				t.Errorf("%s with %q: got %s", step[0], id, got.Body)
			}
		}
		for _, route := range everyRoute() {
			if strings.HasPrefix(route, "GET") && strings.Contains(route, "{") && callersChooseIDs(route) {
				admin.OK(pathValue.ReplaceAllLiteralString(route, inPath), "")
			}
		}
	}
}

func callersChooseIDs(route string) bool {
	resource := strings.Split(route, "/")[2]
	return slices.Contains([]string{"coupons", "customers", "subscriptions", "invoices", "credit-notes", "offerings"}, resource)
}

func TestACSVCellStaysText(t *testing.T) {
	admin := asAdmin(t)
	cells := [][2]string{
		{"=1+1", "'=1+1"}, {"+1", "'+1"}, {"-1", "'-1"}, {"@SUM(A1)", "'@SUM(A1)"}, {"\t=1", "'\t=1"}, {" =1", "' =1"},
		{"a,\"b\"\nc", "a,\"b\"\nc"}, {"Zoë = 1", "Zoë = 1"},
	}
	for _, cell := range cells {
		admin.OK("POST /v1/subscriptions", fmt.Sprintf(`{"customer_id": %q}`, cell[0]))
	}
	got := admin.OK("GET /v1/reports/subscriptions?limit=1", "", "Accept", "text/csv")
	rows, err := csv.NewReader(strings.NewReader(got.Body)).ReadAll()
	if err != nil || len(rows) != len(cells)+1 || rows[0][1] != "customer_id" || !strings.HasPrefix(got.Header.Get("Content-Type"), "text/csv") {
		t.Fatalf("got %v %s, %v", got.Header, got.Body, err)
	}
	for i, cell := range cells {
		if rows[i+1][1] != cell[1] {
			t.Errorf("%q is written as %q, want %q", cell[0], rows[i+1][1], cell[1])
		}
	}
}

func TestACSVReportHoldsEveryPage(t *testing.T) {
	admin := asAdmin(t)
	for _, date := range []string{"2027-01-01", "2027-01-02"} {
		admin.OK("POST /v1/invoices", fmt.Sprintf(`{"id": %[1]q, "issued_at": %[1]q, "customer_id": "c", "discounts": [{"coupon": "TEN"}], %s}`, date, oneLine))
	}
	const want = "day,currency,redemptions,amount\n2027-01-01,EUR,1,100\n2027-01-02,EUR,1,100\n"
	if got := admin.OK("GET /v1/reports/discounts?group_by=day&format=CSV&limit=1", "").Body; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
