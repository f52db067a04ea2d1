package console_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/couponry/couponry/adapters/testkit"
)

const figuresChanged = "The figures have changed since they were shown"

// billed gives the ledger a coupon of 10% for three periods, and one December invoice of 1,000.00 EUR with 19% tax that has used it.
func (s *site) billed() {
	s.OK("POST /v1/coupons", `{"name": "Tenth", "reference": "TENTH", "activate": true, "discount": {"type": "percent", "percent": 10}, "duration": {"type": "cycles", "count": 3}}`)
	s.OK("POST /v1/customers/ann/discounts", `{"coupon": "TENTH"}`)
	s.bill("inv_1")
}

func (s *site) bill(id string) {
	s.OK("POST /v1/invoices", `{"id": "`+id+`", "customer_id": "ann", "currency": "EUR", "issued_at": "2026-12-10", "lines": [{"id": "plan", "amount": 100000, "tax_rate": 19}]}`)
}

const draftOf30 = `{"name": "Draft", "reference": "DRAFT", "discount": {"type": "percent", "percent": 30}, "duration": {"type": "once"}}`

func TestBrowserRefusesToActivateTermsThatItDidNotShow(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", draftOf30)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/DRAFT/codes")
	b.Shows("Activating fixes these terms for good: 30% off")
	s.OK("PATCH /v1/coupons/DRAFT", `{"discount": {"type": "percent", "percent": 90}}`)
	b.Press("Activate")
	b.Shows("have changed since they were read", "They are now: 90% off")
	b.Screenshots("terms-changed")
	s.holds("/v1/coupons/DRAFT", "status", `"draft"`)
	b.Press("Activate")
	s.holds("/v1/coupons/DRAFT", "status", `"active"`)
}

// Each step shows its effect, is refused once that has changed, shows the new effect, and can then be confirmed.
func TestBrowserRefusesEveryFinalStepWhoseEffectHasChanged(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/coupons", draftOf30)
	s.OK("POST /v1/coupons", `{"name": "Five", "reference": "FIVE", "activate": true, "discount": {"type": "amount", "amounts": {"EUR": 500}}, "duration": {"type": "once"}}`)
	s.OK("POST /v1/coupons/FIVE/deactivate", "")
	s.OK("POST /v1/coupons", strings.ReplaceAll(draftOf30, "DRAFT", "OLD"))
	b := newBrowser(t, s, testkit.AdminKey)
	for _, step := range []struct {
		name                         string
		open, meanwhile              func()
		button, before, after, ended string
	}{{
		name: "close", button: "Close for good", before: "100.00", after: "200.00", ended: "December 2026 is closed.",
		open: func() {
			b.Open("books/close?month=2026-12")
			b.Click("I understand that these days can never be opened again")
		},
		meanwhile: func() { s.bill("inv_2") },
	}, {
		name: "credit", button: "Issue the credit note", ended: "Refund 107.10 EUR",
		before: "Of line plan 100.00 EUR Less the discount: Tenth −10.00 EUR Tax 17.10 EUR Refund 107.10 EUR", after: "on top of 107.10 EUR",
		open: func() {
			b.Open("invoices/inv_1/credit")
			b.Fill("line[0]", "100")
			b.Fill("reason", "An outage")
			b.Press("Preview")
		},
		meanwhile: func() {
			s.OK("POST /v1/credit-notes", `{"id": "cn_colleague", "invoice_id": "inv_1", "reason": "An outage", "lines": [{"line_id": "plan", "amount": 10000}]}`)
		},
	}, {
		name: "goodwill", button: "Give the discount", before: "A balance of 15.00 EUR", after: "already has", ended: "Gave the goodwill discount.",
		open: func() {
			b.Open("customers/bob/goodwill?discount.amounts=15&discount.amounts.currency=EUR&reason=Late")
			b.Press("Preview")
		},
		meanwhile: func() {
			s.OK("POST /v1/customers/bob/goodwill", `{"discount": {"type": "percent", "percent": 5}, "reason": "Late"}`)
		},
	}, {
		name: "stop", button: "Stop all discounts", before: "1 running discount", after: "2 running discounts", ended: "Stopped.",
		open:      func() { b.Open("coupons/TENTH/stop?reason=Leaked") },
		meanwhile: func() { s.OK("POST /v1/customers/cat/discounts", `{"coupon": "TENTH"}`) },
	}, {
		name: "remove", button: "Remove the discount", before: "3 more billing periods", after: "2 more billing periods", ended: "Removed the discount.",
		open: func() {
			s.OK("POST /v1/coupons/TENTH/activate", "")
			s.OK("POST /v1/customers/ann/discounts", `{"coupon": "TENTH"}`)
			b.Open("customers/ann")
			b.Press("Remove")
		},
		meanwhile: func() { s.bill("inv_3") },
	}, {
		name: "deprecate", button: "Deprecate for good", before: "Status Inactive", after: "Status Active", ended: "The coupon is now deprecated.",
		open:      func() { b.Open("coupons/FIVE/deprecate?reason=Over") },
		meanwhile: func() { s.OK("POST /v1/coupons/FIVE/activate", "") },
	}, {
		name: "archive", button: "Archive for good", before: "30% off", after: "40% off", ended: "The coupon is now archived.",
		open:      func() { b.Open("coupons/OLD/archive") },
		meanwhile: func() { s.OK("PATCH /v1/coupons/OLD", `{"discount": {"type": "percent", "percent": 40}}`) },
	}, {
		name: "delete", button: "Delete for good", before: "It has no codes.", after: "The newest is MAILED", ended: "Deleted Draft.",
		open:      func() { b.Open("coupons/DRAFT/delete") },
		meanwhile: func() { s.OK("POST /v1/promotion-codes", `{"coupon": "DRAFT", "code": "MAILED"}`) },
	}} {
		step.open()
		b.Shows(step.before)
		step.meanwhile()
		before := s.position()
		b.Press(step.button)
		if b.Shows(figuresChanged, step.after); s.position() != before {
			t.Errorf("%s: the refused step recorded something", step.name)
		}
		b.Screenshots("confirm-" + step.name)
		b.Press(step.button)
		b.Shows(step.ended)
	}
}

func TestBrowserShowsWhatAVoidUndoes(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/credit-notes", `{"id": "cn_1", "invoice_id": "inv_1", "reason": "An outage", "lines": [{"line_id": "plan", "amount": 10000}]}`)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("invoices/inv_1/void")
	if b.Shows("has been credited"); strings.Contains(b.Text(), "No longer owed") {
		t.Error("a void that would be refused is offered")
	}
	b.Open("credit-notes/cn_1")
	b.Press("Void")
	b.Shows("Tax 17.10 EUR Refund 107.10 EUR")
	b.Screenshots("confirm-void-note")
	b.Press("Void the credit note")
	b.Open("invoices/inv_1/void?reason=Twice")
	b.Shows("Discount −100.00 EUR Tax 171.00 EUR No longer owed 1,071.00 EUR", "Tenth gets back 100.00 EUR")
	b.Screenshots("confirm-void")
	b.Press("Void the invoice")
	b.Shows("Voided the invoice")
}

func TestBrowserAsksBeforeAnAttachReplacesADiscount(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("PATCH /v1/settings", `{"stacking": "most_specific"}`)
	s.OK("POST /v1/coupons", draftOf30)
	s.OK("POST /v1/coupons/DRAFT/activate", "")
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("customers/ann?by=coupon&claim=DRAFT")
	b.Press("Attach")
	b.Shows("This replaces a discount", "Left: 2 more billing periods")
	b.Screenshots("confirm-replace")
	s.holds("/v1/customers/ann/discounts?status=all", "data.#.status", `["active"]`)
	b.Press("Replace it")
	s.holds("/v1/customers/ann/discounts?status=all", "data.#.status", `["removed","active"]`)
}

func TestAFinalStepThatWasNotConfirmedDoesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/coupons", draftOf30)
	u, before := s.signIn(testkit.AdminKey), s.position()
	for _, form := range []filledForm{
		u.get("invoices/inv_1/void").form("Void the invoice", "reason", "Twice"),
		u.get("books/close?month=2026-12").form("Close for good", "understood", "on"),
		u.get("coupons/TENTH/stop").form("Stop all discounts", "reason", "Leaked"),
		u.get("coupons/TENTH/deprecate").form("Deprecate for good", "reason", "Over"),
		u.get("coupons/DRAFT/delete").form("Delete for good"),
		u.get("customers/ann").follow("Remove").form("Remove the discount"),
	} {
		form.with("effect", "").send().has(http.StatusOK)
	}
	u.get("coupons/DRAFT").form("Activate", "expected_terms", "").send().has(http.StatusBadRequest, "out of date")
	u.get("coupons/DRAFT").form("Activate", "to", "archived").send().has(http.StatusBadRequest, "out of date")

	// An amount that is typed after the preview is previewed too.
	u.get("invoices/inv_1/credit").form("Preview", "line[0]", "10", "reason", "An outage").send().
		form("Issue the credit note", "line[0]", "1000").send().has(http.StatusConflict, figuresChanged, "1,071.00 EUR")
	if s.position() != before {
		t.Error("something was recorded")
	}
}

func TestALeakingCouponCanBeStoppedWhileItsNumbersChange(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	form := s.signIn(testkit.AdminKey).get("coupons/TENTH/stop").form("Stop all discounts", "reason", "Leaked", "regardless", "on")
	s.OK("POST /v1/customers/bob/discounts", `{"coupon": "TENTH"}`)
	form.send().has(http.StatusOK, "Stopped.")
	s.holds("/v1/coupons/TENTH/discounts?status=all", "data.#.status", `["removed","removed"]`)
}

func TestAFormSentAgainDoesNotClaimToHaveActed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	u := s.signIn(testkit.AdminKey)
	first := u.get("invoices/inv_1/credit").form("Preview", "id", "cn_1", "line[0]", "10", "reason", "An outage")
	credit := first.send().form("Issue the credit note")
	credit.send().has(http.StatusOK, "Issued the credit note")
	first.send().has(http.StatusOK, "has already been issued")
	s.OK("POST /v1/credit-notes/cn_1/void", "")
	first.send().has(http.StatusConflict, "was voided")
	credit.send().has(http.StatusUnprocessableEntity, "Nothing was issued now").
		form("Preview", "id", "cn_2").send().form("Issue the credit note").send().has(http.StatusOK, "Issued the credit note")

	attach := u.get("customers/bob").form("Attach", "by", "coupon", "claim", "TENTH")
	attach.send().has(http.StatusOK, "Attached TENTH.").follow("Remove").form("Remove the discount").send()
	if again := attach.send().has(http.StatusOK, "had already been sent"); strings.Contains(again.text(), "Attached TENTH.") {
		t.Error("the page says that the removed discount was attached")
	}
}

func TestBrowserOffersToStopTheDiscountsOfADeactivatedCoupon(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/customers/bob/discounts", `{"coupon": "TENTH"}`)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/TENTH")
	b.Press("Deactivate")
	b.Shows("it still has 2 running discounts")
	b.Screenshots("deactivated")
	b.Press("Stop the discounts")
	b.Fill("reason", "Over")
	b.Press("Stop all discounts")
	if strings.Contains(b.Text(), "running discount") {
		t.Error("the stopped discounts are said to go on")
	}
}

func TestBrowserAsksHowOftenImportedCodesCanBeUsed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	file := filepath.Join(t.TempDir(), "codes.txt")
	if err := os.WriteFile(file, []byte("AAA\nBBB\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	b := newBrowser(t, s, testkit.AdminKey)
	upload := func() {
		b.Run(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{file}))
		b.Press("Import")
	}
	b.Open("coupons/TENTH/codes/import")
	upload()
	b.Shows("The file gives no limit for 2 codes.")
	b.Screenshots("import")
	s.holds("/v1/promotion-codes", "data", `[]`)
	b.Click("Several times")
	upload()
	b.Shows("This is required.")
	b.Click("Once")
	upload()
	s.holds("/v1/promotion-codes", "data.#.max_attachments", `[1,1]`)
}
