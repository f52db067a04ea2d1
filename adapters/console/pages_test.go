package console_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/httpapi"
	"github.com/couponry/couponry/adapters/testkit"
)

const markup = `<marquee onstart="alert(1)">a/b?c#d & 'e'</marquee>`

// postForms lists where a page's forms post, except to sign out.
func (p page) postForms() (actions []string) {
	for _, form := range elements(p.root, "form") {
		method, _ := attribute(form, "method")
		action, given := attribute(form, "action")
		if !given {
			action = p.url.EscapedPath()
		}
		if method == "post" && !strings.HasSuffix(action, "/sign-out") {
			actions = append(actions, action)
		}
	}
	return actions
}

func TestEachRoleCanOpenEveryLinkThatItIsShown(t *testing.T) {
	t.Parallel()
	for _, stocked := range []bool{false, true} {
		s := newSite(t)
		if stocked {
			s.stock(markup)
		}
		for _, role := range []string{"admin", "billing", "auditor", "partner", "marketer", "support"} {
			_, key := s.newKey(role)
			if stocked && role == "partner" {
				s.As(key).OK("POST /v1/subscriptions", `{"customer_id": "resold", "offering_id": "pro", "currency": "EUR", "price": 100, "payment_type": "external"}`)
			}
			for _, p := range s.signIn(key).crawl() {
				if p.status != http.StatusOK {
					t.Errorf("%s: %s gave %d: %s", role, p.url, p.status, p.text())
				}
				if !strings.HasSuffix(p.url.Path, ".csv") {
					checkSafe(t, p)
				}
			}
		}
	}
}

// checkSafe looks for users' markup, and for what the content security policy would block.
func checkSafe(t *testing.T, p page) {
	if policy := p.header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("%s has the policy %q", p.url, policy)
	}
	for node := range p.root.Descendants() {
		inline := node.Data == "style" || node.Data == "marquee" || node.Data == "script" && node.FirstChild != nil
		for _, a := range node.Attr {
			inline = inline || a.Key == "style" || strings.HasPrefix(a.Key, "on") || strings.Contains(a.Val, "ZgotmplZ")
		}
		if inline {
			t.Errorf("%s has <%s %v>", p.url, node.Data, node.Attr)
		}
	}
}

func TestAnAuditorIsRefusedEveryFormThatAnAdminHas(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	_, key := s.newKey("auditor")
	auditor, before, tried := s.signIn(key), s.position(), 0
	for _, p := range s.signIn(testkit.AdminKey).crawl() {
		for _, action := range p.postForms() {
			auditor.post(action, url.Values{"to": {"inactive"}}).has(http.StatusForbidden, "Not allowed")
			tried++
		}
	}
	if tried < 15 || s.position() != before {
		t.Errorf("%d forms took the ledger from %d to %d", tried, before, s.position())
	}
}

func TestAPartnerSeesItsOwnSalesAndNothingElse(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_direct")
	_, key := s.newKey("partner")
	s.As(key).OK("POST /v1/subscriptions", `{"customer_id": "resold", "offering_id": "pro", "currency": "EUR", "price": 8000, "payment_type": "external"}`)
	u := s.signIn(key)
	if home := u.get("").has(http.StatusOK, "Partner report", "resold", "80.00", "1 subscription, listed at 99.00"); strings.Contains(home.body, "sub_1") {
		t.Error("the report shows another's subscription")
	}
	u.get("subscriptions/sub_1").has(http.StatusNotFound)
	u.get("coupons").has(http.StatusForbidden)
}

func TestRunningSalesTotalsAgreeWithAddingUp(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/offerings", `{"id": "pro", "name": "Pro", "prices": {"EUR": 999999999999999, "USD": 7}}`)
	_, key := s.newKey("partner")
	for i := range 12 {
		s.As([]string{key, testkit.AdminKey}[i%2]).OK("POST /v1/subscriptions", fmt.Sprintf(
			`{"customer_id": "c%d", "offering_id": "pro", "currency": %q, "price": %d, "payment_type": "external", "coupon_code": %q}`,
			i, []string{"EUR", "USD"}[i/6], i%7, []string{"a", "A", "b"}[i%3]))
	}
	s.OK("POST /v1/subscriptions", `{"customer_id": "without an offering"}`)
	for _, client := range []testkit.Client{s.Client, s.As(key)} {
		for _, filter := range []string{"", "partner=reseller", "coupon_code=a", "partner=reseller&coupon_code=B"} {
			running, added := client.OK("GET /v1/reports/subscriptions?"+filter, ""), client.OK("GET /v1/reports/subscriptions?from=2000-01-01&"+filter, "")
			if running.Body != added.Body || !running.Get("totals.EUR").Exists() {
				t.Errorf("%q: got %s, want %s", filter, running.Get("totals"), added.Get("totals"))
			}
		}
	}
}

func TestReportsIncludeBothDaysInTheLedgersZone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Asia/Tokyo"}`)
	s.OK("POST /v1/coupons", `{"name": "=Half", "reference": "HALF", "discount": {"type": "percent", "percent": 50}, "duration": {"type": "once"}, "activate": true}`)
	for i, issued := range []string{"2026-12-31T23:59:59", "2027-01-01T00:00:00", "2027-01-10T23:59:59", "2027-01-11T00:00:00"} {
		s.OK("POST /v1/invoices", fmt.Sprintf(`{"id": "inv_%d", "customer_id": "c", "currency": "JPY", "issued_at": "%s+09:00",
			"lines": [{"id": "l", "amount": %d}], "discounts": [{"coupon": "HALF"}]}`, i, issued, 2000<<i))
	}
	u := s.signIn(testkit.AdminKey)
	u.get("spend?from=2027-01-01&to=2027-01-10").has(http.StatusOK, "6,000 JPY", "2 redemptions")
	if file := u.get("spend.csv?from=2027-01-01&to=2027-01-10").body; !strings.HasSuffix(file, ",HALF,'=Half,JPY,2,6000,,,6000\n") {
		t.Errorf("got the file %q", file)
	}
	if marked := u.get("spend?from=2027-01-02&to=2027-01-01").has(http.StatusUnprocessableEntity).marked(); !slices.Equal(marked, []string{"to"}) {
		t.Errorf("a range that runs backwards marked %q", marked)
	}
	u.get("?span=months").has(http.StatusOK, "15,000", "Dec 2026: 1,000 JPY", "Jan 2027: 14,000 JPY")
	u.get("").has(http.StatusOK, "26 Dec to 1 Jan: 3,000 JPY", "2 Jan to 8 Jan: 0 JPY", "9 Jan to 15 Jan: 12,000 JPY")
}

func TestTheOverviewWarnsOfWhatIsRunningOut(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for name, limit := range map[string]string{
		"Near cap": `"limits": {"redemptions": 5}`, "Far from cap": `"limits": {"redemptions": 6}`,
		"Budget gone": `"limits": {"budget": {"EUR": 400}}`, "Ending": `"expires_at": "2027-01-20"`, "Ending later": `"expires_at": "2027-02-20"`,
	} {
		s.OK("POST /v1/coupons", fmt.Sprintf(`{"name": %q, "reference": %[1]q, "discount": {"type": "amount", "amounts": {"EUR": 100}}, "duration": {"type": "once"}, "activate": true, %s}`, name, limit))
		for i := range 4 {
			s.OK("POST /v1/invoices", fmt.Sprintf(`{"id": "%s %d", "customer_id": "c", "currency": "EUR", "lines": [{"id": "l", "amount": 900}], "discounts": [{"coupon": %[1]q}]}`, name, i))
		}
	}
	u := s.signIn(testkit.AdminKey)
	warnings := func() string {
		_, text, _ := strings.Cut(u.get("").text(), "Running out ")
		return text
	}
	const nearCap = "Near cap 80% 4 of 5 redemptions"
	if got, want := warnings(), "Budget gone 100% 4.00 of 4.00 EUR budget "+nearCap+" Ending 6 days leftCan be attached through 20 Jan 2027"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	// A retired coupon's discounts still use up its cap, but a campaign that has ended needs no warning.
	s.OK("POST /v1/customers/c/discounts", `{"coupon": "Near cap"}`)
	s.OK("POST /v1/coupons/Near%20cap/deactivate", "")
	s.OK("POST /v1/coupons/Budget%20gone/deactivate", "")
	s.clock.Advance(6 * 24 * time.Hour)
	if u = s.signIn(testkit.AdminKey); warnings() != nearCap {
		t.Errorf("got  %s\nwant %s", warnings(), nearCap)
	}
}

func TestLookingUpFindsEachKindOfThing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock(markup)
	u := s.signIn(testkit.AdminKey)
	find := func(text string) page { return u.get("support?q=" + url.QueryEscape(text)) }
	for text, want := range map[string]string{markup: "/customers/", "sub_1": "/subscriptions/sub_1", "inv_1": "/invoices/inv_1", "cn_1": "/credit-notes/cn_1", "spring25": "/codes/promo_", "credit": "/coupons/cpn_"} {
		if got := find(" " + text + " ").has(http.StatusOK).url.Path; !strings.Contains(got, want) {
			t.Errorf("%q led to %s, want %s", text, got, want)
		}
	}
	s.OK("POST /v1/subscriptions", `{"id": "1001", "customer_id": "1001"}`)
	find("1001").has(http.StatusOK, "1001Customer", "1001Subscription")
	find("nobody").has(http.StatusOK, "Nothing is called “nobody”")
}

func TestCodesArePagedAndDownloadWhole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	s.OK("POST /v1/promotion-codes/generate", `{"coupon": "CREDIT", "format": "C-########", "count": 1001}`)
	u := s.signIn(testkit.AdminKey)
	if rows := len(elements(u.get("coupons/CREDIT/codes").has(http.StatusOK, "Next page").root, "tr")); rows != 51 {
		t.Errorf("got %d rows, want a header and 50", rows)
	}
	lines := slices.Collect(strings.Lines(u.get("coupons/CREDIT/codes.csv").body))
	if slices.Sort(lines); len(slices.Compact(lines)) != 1002 {
		t.Errorf("the file has %d lines, want a header and 1,001", len(lines))
	}
}

func TestTheReferenceShowsEveryOperationAndLinksToItsSchemas(t *testing.T) {
	t.Parallel()
	reference := newSite(t).signIn(testkit.AdminKey).get("api")
	operations := gjson.GetBytes(httpapi.OpenAPI(), "paths.@values.#.@values.#.operationId|@flatten").Array()
	if len(operations) == 0 {
		t.Fatal("the document has no operations")
	}
	var anchors []string
	for _, id := range operations {
		anchors = append(anchors, id.String())
	}
	for _, a := range elements(reference.root, "a") {
		if href, _ := attribute(a, "href"); strings.HasPrefix(href, "#") {
			anchors = append(anchors, href[1:])
		}
	}
	for _, anchor := range anchors {
		if !strings.Contains(reference.body, ` id="`+anchor+`"`) {
			t.Errorf("the page lacks %s", anchor)
		}
	}
}
