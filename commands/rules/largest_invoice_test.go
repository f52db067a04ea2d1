package rules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/couponry/couponry/domain/journal"
)

// padded is an invoice of 2,000 lines, whose descriptions have a number of letters between them.
func padded(id string, letters int, members ...string) string {
	const count = 2000
	lines := manyLines(count, func(i int) string {
		return fmt.Sprintf(`"id": "%0150d", "description": %q`, i, strings.Repeat("d", (letters+i)/count))
	})
	return object(append(members, `"id": "`+id+`"`, bill, lines)...)
}

// lettersThatFit is the padding with which such an invoice comes within 16 bytes of the limit of a command.
func (l *ledger) lettersThatFit(members ...string) int {
	l.t.Helper()
	const some = 2000
	before := l.service.Position()
	l.api.OK("POST /invoices", padded("0", some, members...))
	records, err := l.config.Store.Read(l.t.Context(), before, 1000)
	if err != nil {
		l.t.Fatal(err)
	}
	left := journal.MaxAppendBytes - 16
	for _, record := range records {
		left -= record.Size()
	}
	if answer := l.api.Do("POST /invoices", padded("1", some+left+100, members...)); answer.Get("code").Str != "too_large" {
		l.t.Fatalf("an invoice over the limit got %d", answer.Status)
	}
	return some + left
}

func TestAnInvoiceAtTheLimitCanBeCreditedAndReplaced(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.subscribe().ok()
	for n := range 20 {
		l.coupon(fmt.Sprint("c", n))
		l.attach(sub, fmt.Sprint("c", n)).ok()
	}
	l.coupon("late", half)
	l.code("LATE", "late").ok()
	letters := l.lettersThatFit()
	total := l.api.OK("POST /invoices", padded("a", letters)).Get("total").Int()

	if refund := l.api.OK("POST /credit-notes", `{"id": "n", "invoice_id": "a", "reason": "why"}`).Get("total").Int(); refund != total {
		t.Errorf("the credit refunds %d of %d", refund, total)
	}
	l.api.OK("POST /credit-notes/n/void", "")
	l.api.OK("POST /invoices", padded("b", letters, replacing("a")))
	if after := l.api.OK("POST /invoices/b/add-code", `{"id": "c", "code": "LATE", "reason": "forgotten"}`).Get("total").Int(); after != total/2 {
		t.Errorf("half off %d leaves %d", total, after)
	}
	l.api.OK("POST /credit-notes", `{"id": "m", "invoice_id": "c", "reason": "why"}`)
	l.api.OK("POST /credit-notes/m/void", "")
	l.api.OK("POST /invoices/c/void", "")
}

func TestAnInvoiceThatFitsWithoutPromotionsIsFinalized(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	l.coupon("own")
	l.coupon("skipped", `"minimum_subtotal": {"EUR": 999999999}`)
	oneOffs := discounts("skipped", "own")
	letters := l.lettersThatFit(oneOffs)
	for n := range 10 {
		l.promotion(fmt.Sprint("p", n), once)
	}
	for n, c := range []struct{ spare, applied, tooLarge int }{{0, 1, 0}, {40 << 10, 1, 10}, {200 << 10, 11, 0}} {
		id := fmt.Sprint(n + 2)
		body := padded(id, letters-c.spare, oneOffs)
		quoted, invoice := l.api.OK("POST /quotes", body), l.api.OK("POST /invoices", body)
		explanation := l.api.OK("GET /invoices/"+id+"/explanation", "")
		applied, tooLarge := invoice.Get("applied.#").Int(), explanation.Get(`passed_over.#(reason=="too_large")#|#`).Int()
		if int(applied) != c.applied || int(tooLarge) != c.tooLarge || quoted.Get("total").Int() != invoice.Get("total").Int() {
			t.Errorf("with %d bytes to spare, %d discounts applied and %d were too large; the quote was %s and the total is %s",
				c.spare, applied, tooLarge, quoted.Get("total"), invoice.Get("total"))
		}
		if c.tooLarge > 0 && !strings.Contains(explanation.Get("passed_over.0.sentence").Str, "too large to record") {
			t.Errorf("got %s", explanation.Get("passed_over.0"))
		}
	}
	l.api.OK("POST /invoices/2/void", "")
}

func TestPromotionsNeverMakeAnInvoiceWithNamedTaxesTooLargeToCredit(t *testing.T) {
	l := newLedger(t)
	defer l.verifies()
	for n := range 20 {
		l.promotion(fmt.Sprint("p", n), once)
	}
	l.invoice(manyLines(2000, func(int) string { return `"taxes": [{"name": "GST", "rate": "5"}]` })).takes()
	l.passedOver(strings.Repeat("too_large,", 19) + "too_large")
}
