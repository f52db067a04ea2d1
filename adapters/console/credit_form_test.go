package console_test

import (
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

func TestBrowserRefusesTooLargeACreditInOrdinaryMoneyAndPreviewsTheNextTry(t *testing.T) {
	t.Parallel()
	browsertest.Axe(t)
	s := newSite(t)
	s.billed()
	b := newBrowser(t, s, testkit.AdminKey)
	b.Run(chromedp.EmulateViewport(360, 640))
	b.Open("invoices/inv_1/credit?reason=Outage&line[0]=1200")
	b.Press("Preview")
	b.Shows("has 1,000.00 EUR left to credit, not 1,200.00 EUR.")
	b.Run(chromedp.Evaluate[chromedp.Void](`document.getElementsByName("line[0]")[0].value = "1,000.00"`))
	b.Press("Preview")
	b.Shows("−100.00 EUR Tax 171.00 EUR Refund 1,071.00 EUR")
	testkit.Eventually(t, "the preview to be scrolled into a phone's view", func() bool {
		return browsertest.Evaluate[bool](b, `document.querySelector(".effect .total").getBoundingClientRect().bottom < innerHeight`)
	})
	b.CheckAccessible("a previewed credit note")
	s.holds("/v1/credit-notes", "data", `[]`)
}

func TestARefusedLineOfACreditIsMarked(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ann", "currency": "EUR", "lines": [{"id": "plan", "amount": 1000}, {"id": "seats", "amount": 2000}]}`)
	s.signIn(testkit.AdminKey).get("invoices/inv_1/credit").form("Preview", "line[1]", "-5", "reason", "An outage").send().
		has(http.StatusUnprocessableEntity, "20.00 EUR.").marks("line[1]")
}
