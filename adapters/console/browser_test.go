package console_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

func TestBrowserCreatesActivatesAttachesAndExplains(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	b := newBrowser(t, s, testkit.AdminKey)

	b.Press("Create a coupon")
	b.Fill("name", "Spring sale")
	b.Click("An amount")
	b.Fill("discount.amounts", "10,50")
	b.Fill("discount.amounts.currency", "eur")
	b.Run(chromedp.Click(chromedp.CSS(`.if-amount [data-add-row]`)))
	b.Run(chromedp.KeyEvent("1000" + kb.Tab + "jpy"))
	b.Click("Billing periods")
	b.Fill("duration.count", "3")
	testkit.Eventually(t, "the offer to be read back", func() bool { return strings.Contains(b.Text(), "10.50 EUR or 1000 JPY off, for 3 billing periods.") })
	b.Press("Save as draft")
	b.Shows("Spring sale Draft")
	b.Press("Activate")
	b.Shows("Spring sale Active")

	b.Press("Codes")
	b.Press("Add codes")
	b.Fill("code", "SPRING10")
	b.Press("Add the code")

	b.Press("Look up")
	b.Load(chromedp.SendKeys(chromedp.CSS("[name=q]"), "cus_1"+kb.Enter))
	b.Press("Open it as a new customer")
	b.Fill("claim", "spring10")
	b.Press("Attach")
	b.Shows("Attached spring10.", "3 more billing periods")

	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "cus_1", "currency": "EUR", "lines": [{"id": "seats", "amount": 4200, "tax_rate": 20}]}`)
	b.Load(chromedp.Reload())
	b.Press("inv_1")
	b.Shows("Subtotal 42.00 EUR", "Spring sale On the customer, by code SPRING10 −10.50 EUR", "Tax 6.30 EUR", "Total 37.80 EUR")
	if share := browsertest.Evaluate[int](b, `{ const width = row => document.querySelector(row + " rect:last-child").getBBox().width; Math.round(100 * width(".fall") / width(".sum")) }`); share != 25 {
		t.Errorf("the discount's bar is %d%% of the subtotal's, want 25%%", share)
	}

	b.Press("cus_1")
	b.Press("Remove")
	b.Press("Remove the discount")
	s.holds("/v1/customers/cus_1/discounts?status=all", "data.#.[status,redemption_count]", `[["removed",1]]`)
}

func TestBrowserImportsAFileAllOrNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	b := newBrowser(t, s, testkit.AdminKey)
	upload := func(content, button string) {
		t.Helper()
		file := filepath.Join(t.TempDir(), "codes.csv")
		if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		b.Run(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{file}))
		b.Press(button)
	}
	const good = "Code;Max attachments;Expires at\r\n007;1;2027-06-30\r\nABC;;\r\n"
	b.Open("coupons/CREDIT/codes/import")
	upload(good+"LATE;1;03/04/2027\r\n", "Import")
	b.Shows("1 problem in the file", "Row 4", "03/04/2027")
	upload(good+";1;\r\n", "Import")
	b.Shows("Row 4: code is empty.")
	upload(good, "Check only")
	b.Shows("The file gives no limit for 1 code.")
	b.Click("Without limit")
	upload(good, "Check only")
	b.Shows("would add 2 codes")
	s.holds("/v1/promotion-codes?coupon=CREDIT", "data", `[]`)

	upload(good, "Import")
	b.Shows("Added 2 codes")
	s.holds("/v1/promotion-codes?coupon=CREDIT", "data.#.[code,max_attachments,expires_at]", `[["007",1,"2027-07-01T00:00:00Z"],["ABC",null,null]]`)
	upload(s.signIn(testkit.AdminKey).get("coupons/CREDIT/codes.csv").body, "Import")
	if b.Shows("Added 0 codes", "left as they are: 2"); strings.Contains(b.Text(), "other limits") {
		t.Error("the download does not read back as the same codes")
	}

	const export = "code,coupon,times_redeemed\nPART,spring,1\nELSE,staff,0\n"
	b.Click("Several times")
	b.Fill("max_attachments", "3")
	upload(export, "Import")
	b.Shows("holds several coupons")
	b.Fill("where", "coupon=spring")
	upload(export, "Import")
	b.Shows("Added 1 code", "read as Stripe")
	s.holds("/v1/promotion-codes/PART", "max_attachments", "2")
}

func TestBrowserShowsMarkupAsText(t *testing.T) {
	t.Parallel()
	const name = `<img src=x onerror=alert(1)><script>alert(2)</script>`
	s := newSite(t)
	s.stock(name)
	b := newBrowser(t, s, testkit.AdminKey)
	for _, path := range []string{"", "coupons", "coupons/SPRING", "coupons/SPRING/edit", "codes", "invoices/inv_1", "credit-notes/cn_1", "spend", "customers/" + url.PathEscape(name)} {
		b.Open(path)
		b.Shows(name)
		if count := browsertest.Evaluate[int](b, `document.querySelectorAll("main img, main script").length`); count != 0 {
			t.Errorf("%q: the name became %d elements", path, count)
		}
	}
}

func TestBrowserLetsAnAuditorChangeNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	_, key := s.newKey("auditor")
	before := s.position()
	b := newBrowser(t, s, key)
	for _, path := range []string{"", "coupons", "coupons/SPRING", "coupons/DRAFT", "coupons/SPRING/codes", "codes/SPRING25", "customers/cus_1", "subscriptions/sub_1", "offerings", "settings"} {
		b.Open(path)
		if count := browsertest.Evaluate[int](b, `document.querySelectorAll("main form[method=post]").length`); count != 0 || strings.Contains(b.Text(), "Not allowed") {
			t.Errorf("%q has %d forms: %s", path, count, b.Text())
		}
	}
	b.Open("coupons/new")
	b.Shows("Not allowed")

	// Hiding a form is not what stops it.
	b.Load(chromedp.Evaluate[chromedp.Void](`{ const form = document.forms[0]; form.action = "/console/coupons/SPRING/status"; form.innerHTML = "<input name=to value=inactive>"; form.submit() }`))
	if b.Shows("Not allowed"); s.position() != before {
		t.Error("something was recorded")
	}
}

func TestBrowserFitsAPhone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock(strings.Repeat("long", 30))
	b := newBrowser(t, s, testkit.AdminKey)
	b.Run(chromedp.EmulateViewport(360, 740))
	b.Click("Menu")
	b.Press("Coupons")
	b.Shows("New coupon")
	for _, path := range []string{"", "coupons", "coupons/SPRING", "coupons/CREDIT", "coupons/DRAFT/edit", "coupons/SPRING/codes/new", "subscriptions/sub_1", "invoices/inv_1", "credit-notes/cn_1", "try", "partners", "keys", "webhooks", "api"} {
		b.Open(path)
		if excess := browsertest.Evaluate[int](b, "document.documentElement.scrollWidth - innerWidth"); excess > 0 {
			t.Errorf("%q is %d pixels too wide", path, excess)
		}
	}
}

func TestBrowserDownloadsAReportForTheDatesAsTyped(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	u, b := s.signIn(testkit.AdminKey), newBrowser(t, s, testkit.AdminKey)
	for path, rowsOfToday := range map[string]int{"spend": 2, "partners": 1} {
		for from, rows := range map[string]int{"2027-01-15": rowsOfToday, "2027-01-16": 0} {
			b.Open(path + "?from=2000-01-01")
			// This is where the button leads, without the browser saving a file.
			target := browsertest.Evaluate[string](b, fmt.Sprintf(`{ const button = document.querySelector("[formaction]"); button.form.from.value = %q;
				new URL(button.formAction).pathname + "?" + new URLSearchParams(new FormData(button.form, button)) }`, from))
			if file := u.get(target).body; strings.Count(file, "\n") != 1+rows {
				t.Errorf("%s: want a header and %d rows, got %q", target, rows, file)
			}
		}
		b.Open(path)
		b.Run(chromedp.Evaluate[chromedp.Void](`document.querySelector("[name=from]").value = "2027-02-01"; document.querySelector("[name=to]").value = "2027-01-01"`))
		b.Press("Download CSV")
		b.Shows("Must not be before the first day.")
	}
}
