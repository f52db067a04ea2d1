package console_test

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestBrowserCreatesActivatesAttachesAndExplains(t *testing.T) {
	s := newSite(t)
	b := newBrowser(t, s, testkit.AdminKey)

	b.press("Create a coupon")
	b.fill("name", "Spring sale")
	b.click("An amount")
	b.fill("discount.amounts", "10,50")
	b.fill("discount.amounts.currency", "eur")
	b.run(chromedp.Click(chromedp.CSS(`.if-amount [data-add-row]`)))
	b.run(chromedp.KeyEvent("1000" + kb.Tab + "jpy"))
	b.click("Billing periods")
	b.fill("duration.count", "3")
	testkit.Eventually(t, "the offer to be read back", func() bool { return strings.Contains(b.text(), "10.50 EUR or 1000 JPY off, for 3 billing periods.") })
	b.press("Save as draft")
	b.shows("Spring sale Draft")
	b.press("Activate")
	b.shows("Spring sale Active")

	b.press("Codes")
	b.press("Add codes")
	b.fill("code", "SPRING10")
	b.press("Add the code")

	b.press("Look up")
	b.load(chromedp.SendKeys(chromedp.CSS("[name=q]"), "cus_1"+kb.Enter))
	b.press("Open it as a new customer")
	b.fill("claim", "spring10")
	b.press("Attach")
	b.shows("Attached spring10.", "3 more billing periods")

	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "cus_1", "currency": "EUR", "lines": [{"id": "seats", "amount": 4200, "tax_rate": 20}]}`)
	b.load(chromedp.Reload())
	b.press("inv_1")
	b.shows("Subtotal 42.00 EUR", "Spring sale On the customer, by code SPRING10 −10.50 EUR", "Tax 6.30 EUR", "Total 37.80 EUR")
	if share := evaluate[int](b, `{ const width = row => document.querySelector(row + " rect:last-child").getBBox().width; Math.round(100 * width(".fall") / width(".sum")) }`); share != 25 {
		t.Errorf("the discount's bar is %d%% of the subtotal's, want 25%%", share)
	}

	b.press("cus_1")
	b.press("Remove")
	s.holds("/v1/customers/cus_1/discounts?status=all", "data.#.[status,redemption_count]", `[["removed",1]]`)
}

func TestBrowserImportsAFileAllOrNothing(t *testing.T) {
	s := newSite(t)
	s.stock("cus_1")
	b := newBrowser(t, s, testkit.AdminKey)
	upload := func(content, button string) {
		t.Helper()
		file := filepath.Join(t.TempDir(), "codes.csv")
		if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		b.run(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{file}))
		b.press(button)
	}
	const good = "Code;Max attachments;Expires at\r\n007;1;2027-06-30\r\nABC;;\r\n"
	b.open("coupons/CREDIT/codes/import")
	upload(good+"LATE;1;03/04/2027\r\n", "Import")
	b.shows("1 problem in the file", "Row 4", "03/04/2027")
	upload(good, "Check only")
	b.shows("would add 2 codes")
	s.holds("/v1/promotion-codes?coupon=CREDIT", "data", `[]`)

	upload(good, "Import")
	b.shows("Added 2 codes")
	s.holds("/v1/promotion-codes?coupon=CREDIT", "data.#.[code,max_attachments,expires_at]", `[["007",1,"2027-07-01T00:00:00Z"],["ABC",null,null]]`)
	upload(s.signIn(testkit.AdminKey).get("coupons/CREDIT/codes.csv").body, "Import")
	if b.shows("Added 0 codes", "left as they are: 2"); strings.Contains(b.text(), "other limits") {
		t.Error("the download does not read back as the same codes")
	}
}

func TestBrowserShowsMarkupAsText(t *testing.T) {
	const name = `<img src=x onerror=alert(1)><script>alert(2)</script>`
	s := newSite(t)
	s.stock(name)
	b := newBrowser(t, s, testkit.AdminKey)
	for _, path := range []string{"", "coupons", "coupons/SPRING", "coupons/SPRING/edit", "codes", "invoices/inv_1", "credit-notes/cn_1", "spend", "customers/" + url.PathEscape(name)} {
		b.open(path)
		b.shows(name)
		if count := evaluate[int](b, `document.querySelectorAll("main img, main script").length`); count != 0 {
			t.Errorf("%q: the name became %d elements", path, count)
		}
	}
}

func TestBrowserLetsAnAuditorChangeNothing(t *testing.T) {
	s := newSite(t)
	s.stock("cus_1")
	_, key := s.newKey("auditor")
	before := s.position()
	b := newBrowser(t, s, key)
	for _, path := range []string{"", "coupons", "coupons/SPRING", "coupons/DRAFT", "coupons/SPRING/codes", "codes/SPRING25", "customers/cus_1", "subscriptions/sub_1", "offerings", "settings"} {
		b.open(path)
		if count := evaluate[int](b, `document.querySelectorAll("main form[method=post]").length`); count != 0 || strings.Contains(b.text(), "Not allowed") {
			t.Errorf("%q has %d forms: %s", path, count, b.text())
		}
	}
	b.open("coupons/new")
	b.shows("Not allowed")

	// Hiding a form is not what stops it.
	b.load(chromedp.Evaluate[chromedp.Void](`{ const form = document.forms[0]; form.action = "/console/coupons/SPRING/status"; form.innerHTML = "<input name=to value=inactive>"; form.submit() }`))
	if b.shows("Not allowed"); s.position() != before {
		t.Error("something was recorded")
	}
}

func TestBrowserFitsAPhone(t *testing.T) {
	s := newSite(t)
	s.stock(strings.Repeat("long", 30))
	b := newBrowser(t, s, testkit.AdminKey)
	b.run(chromedp.EmulateViewport(360, 740))
	b.click("Menu")
	b.press("Coupons")
	b.shows("New coupon")
	for _, path := range []string{"", "coupons", "coupons/SPRING", "coupons/CREDIT", "coupons/DRAFT/edit", "coupons/SPRING/codes/new", "subscriptions/sub_1", "invoices/inv_1", "credit-notes/cn_1", "try", "partners", "keys", "webhooks", "api"} {
		b.open(path)
		if excess := evaluate[int](b, "document.documentElement.scrollWidth - innerWidth"); excess > 0 {
			t.Errorf("%q is %d pixels too wide", path, excess)
		}
	}
}
