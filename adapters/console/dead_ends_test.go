package console_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

func TestBrowserLooksUpEveryCustomerThatContainsAText(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/subscriptions", `{"customer_id": "acme"}`)
	for i := range 55 {
		s.OK("POST /v1/subscriptions", fmt.Sprintf(`{"customer_id": "acme-%02d"}`, i))
	}
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("support?q=acme")
	b.Shows("Exactly “acme”", "Other customers and codes with “acme” acme-00")
	b.Screenshots("look-up")
	b.Press("Search more customers")
	b.Shows("acme-49", "acme-54")
	b.Open("support?q=acme-54")
	b.Shows("Customer acme-54", "Give goodwill")
}

func TestBrowserFindsACouponByItsCode(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/promotion-codes", `{"coupon": "TENTH", "code": "HELLO"}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "TENTH", "code": "TENTH"}`)
	b := newBrowser(t, s, testkit.AdminKey)
	for query, want := range map[string]int{"q=hello": 1, "q=tenth": 1, "q=hello&status=draft": 0, "q=nothing": 0} {
		b.Open("coupons?" + query)
		if rows := browsertest.Evaluate[int](b, `document.querySelectorAll("tbody tr").length`); rows != want {
			t.Errorf("%s lists %d coupons, want %d", query, rows, want)
		}
	}
}

func TestBrowserWarnsOfAnAddonsDiscountAndRemovesIt(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Always", "reference": "ALWAYS", "activate": true, "discount": {"type": "percent", "percent": 5}, "duration": {"type": "forever"}}`)
	s.OK("POST /v1/coupons", `{"name": "Single", "reference": "SINGLE", "activate": true, "discount": {"type": "percent", "percent": 5}, "duration": {"type": "once"}}`)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "ann"}`)
	addon := s.OK("POST /v1/subscriptions/sub_1/addons", `{"id": "seats", "discounts": [{"coupon": "SINGLE"}, {"coupon": "ALWAYS"}]}`)
	if got := addon.Get("warnings.#.code").Raw; got != `["addon_applies_once"]` {
		t.Errorf("the API warns of %s", got)
	}
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("subscriptions/sub_1")
	b.Shows("Always Active Add-on seats The coupon lasts for more than one invoice, but on an add-on it discounts one invoice only.")
	b.Screenshots("add-on")
	b.Press("Remove")
	b.Shows("Always, on the add-on seats")
	b.Press("Remove the discount")
	s.holds("/v1/coupons/ALWAYS/discounts?status=all", "data.#.status", `["removed"]`)
}

func TestBrowserSavesAnEditThatWasOpenWhileTheCouponWasActivated(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", draftOf30)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/DRAFT/edit")
	b.Fill("description", "For the newsletter")
	b.Fill("applies_to.plans", "pro")
	s.OK("POST /v1/coupons/DRAFT/activate", "")
	b.Press("Save")
	b.Shows("The coupon left draft while this form was open", "Nothing was saved")
	b.Screenshots("edit-activated")
	b.Press("Save")
	b.Shows("Saved.")
	s.holds("/v1/coupons/DRAFT", "[description,applies_to]", `["For the newsletter",{}]`)
}

func TestBrowserGeneratesAThousandCodesAndDownloadsThatBatch(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/promotion-codes/import?coupon=TENTH", "EARLIER\n")
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/TENTH/codes/generate")
	b.Fill("count", "1,000")
	b.Press("Generate")
	b.Shows("Generated 1,000 codes.")
	b.Open("batches/" + s.OK("GET /v1/coupons/TENTH/code-batches", "").Get("data.1.id").Str)
	b.Screenshots("batch")
	target := browsertest.Evaluate[string](b, `[...document.links].find(a => a.textContent === "Download CSV").getAttribute("href")`)
	u := s.signIn(testkit.AdminKey)
	if file := u.get(target).body; strings.Count(file, "\n") != 1001 || strings.Contains(file, "EARLIER") {
		t.Errorf("the batch's file has %d lines, or another batch's code", strings.Count(file, "\n"))
	}
	s.OK("POST /v1/coupons", draftOf30)
	u.get("coupons/DRAFT/codes.csv?" + strings.SplitN(target, "?", 2)[1]).has(http.StatusNotFound)
	u.get("coupons/TENTH/codes/generate").form("Generate", "count", "1,5").send().has(http.StatusUnprocessableEntity, "whole number")
}

func TestBrowserSaysWhenATriedInvoicesDateLosesADiscount(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "March", "reference": "MARCH", "activate": true, "discount": {"type": "percent", "percent": 10}, "duration": {"type": "period", "count": 1, "unit": "month"}}`)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "ann", "discounts": [{"coupon": "MARCH", "starts_at": "2027-03-01"}]}`)
	b := newBrowser(t, s, testkit.AdminKey)
	for date, want := range map[string]string{
		"":           "did not reach this invoice, because it is for invoices dated from 1 Mar 2027.",
		"2027-04-01": "did not reach this invoice, because it ended after 31 Mar 2027",
		"2027-03-01": "Total 90.00 EUR",
	} {
		b.Open("try?customer_id=ann&subscription_id=sub_1&line.amount=100&issued_at=" + date)
		b.Press("Get the quote")
		if b.Shows(want); date == "2027-03-01" && strings.Contains(b.Text(), "did not reach") {
			t.Error("a discount that applied is said to give nothing")
		}
		b.Screenshots("try-date" + date)
	}
}

func TestBrowserKeepsTheListAndSignOutInView(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", strings.ReplaceAll(draftOf30, "DRAFT", strings.Repeat("LONG", 25)))
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons")
	b.Screenshots("long-reference")
	b.Run(chromedp.EmulateViewport(1280, 500))
	if width := browsertest.Evaluate[int](b, `document.querySelector("tbody td").offsetWidth`); width < 250 {
		t.Errorf("the column of names is %d pixels wide", width)
	}
	if below := browsertest.Evaluate[int](b, `Math.ceil(document.querySelector(".who button").getBoundingClientRect().bottom - innerHeight)`); below > 0 {
		t.Errorf("Sign out ends %d pixels below the window", below)
	}
}

func TestBrowserSaysWhyADiscountDidNotReachAnInvoice(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	for _, id := range []string{"inv_2", "inv_3", "inv_4"} {
		s.bill(id)
	}
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("invoices/inv_4")
	b.Shows("Tenth Used up Not in force", "earlier invoices had used up its 3 billing periods")
	b.Screenshots("not-in-force")
}
