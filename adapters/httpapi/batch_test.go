package httpapi_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

const postBatch = "POST /v1/invoices/batch"

func batchLine(id string, amount any) string {
	return fmt.Sprintf(`{"id": %q, "customer_id": "c", "currency": "EUR", "lines": [{"id": "l", "amount": %v}]}`+"\n", id, amount)
}

func TestABatchAnswersInOrderAndABadInvoiceFailsAlone(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff, "customers/c")
	body := "\uFEFF" + batchLine("a", 1000) + "\r\n" + batchLine("cents", "49.99") + "{oops\n" + batchLine("a", 1000) + batchLine("a", 2000) +
		batchLine(strings.Repeat("x", 1<<20), 1) + strings.TrimSpace(batchLine("b", 500))
	var got []string
	for line := range strings.Lines(api.OK(postBatch, body).Body) {
		got = append(got, gjson.Get(line, "[line,id,code,total]").Raw)
	}
	want := []string{`["a",800]`, `[3,"cents","invalid"]`, `[4,"malformed"]`, `["a",800]`, `[6,"a","invoice_conflict"]`, `[7,"too_large"]`, `["b",400]`}
	if !slices.Equal(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
	api.expect("/v1/coupons/A", "[counts.redemptions]", "2")

	api.Refused(413, "too_large", postBatch, strings.Repeat("\n", 32<<20+1))
	api.As(api.OK("POST /v1/api-keys", `{"name": "a", "role": "auditor"}`).Get("key").String()).Refused(403, "forbidden", postBatch, body)
}

func TestABatchGivesACapToItsFirstInvoicesAndRepeatsExactly(t *testing.T) {
	const invoices, capped = 600, 300 // more than wait for the writer at once
	api := newPastAPI(t)
	api.coupon("A", fmt.Sprintf(`%s, "limits": {"redemptions": %d}`, fifthOff, capped), "customers/c")
	var body strings.Builder
	for i := range invoices {
		body.WriteString(batchLine(fmt.Sprint(i), 1000))
	}
	first := api.OK(postBatch, body.String(), "Idempotency-Key", "k")
	lines := slices.Collect(strings.Lines(first.Body))
	for i := range invoices {
		if invoice := gjson.Parse(lines[i]); invoice.Get("id").String() != fmt.Sprint(i) || (invoice.Get("total").Int() == 800) != (i < capped) {
			t.Fatalf("answer %d is %s", i, lines[i])
		}
	}
	for _, key := range []string{"k", ""} {
		again := api.OK(postBatch, body.String(), "Idempotency-Key", key)
		if replayed := again.Header.Get("Idempotent-Replayed") == "true"; again.Body != first.Body || replayed != (key != "") ||
			again.Header.Get("Ledger-Position") != first.Header.Get("Ledger-Position") {
			t.Errorf("the repeat with key %q differs, or wrote something: %v", key, again.Header)
		}
	}
	api.Refused(409, "idempotency_conflict", postBatch, batchLine("other", 1), "Idempotency-Key", "k")
}

func TestABatchTakesCreditNotesInOrderWithInvoices(t *testing.T) {
	api := newPastAPI(t)
	api.coupon("A", fifthOff+`, "limits": {"budget": {"EUR": 200}}`, "customers/c")
	const half = `{"id": "a", "invoice_id": "a", "reason": "outage", "lines": [{"line_id": "l", "amount": 500}]}` + "\n"
	body := batchLine("a", 1000) + half + batchLine("b", 1000) + half + `{"id": "over", "invoice_id": "a", "reason": "r", "lines": [{"line_id": "l", "amount": 501}]}`
	// The credit gives half of the budget back in time for the second invoice.
	want := []string{`["a",800]`, `["a","a",400]`, `["b",900]`, `["a","a",400]`, `[5,"over",true,"over_credit"]`}
	for _, key := range []string{"k", "k", ""} {
		var got []string
		for line := range strings.Lines(api.OK(postBatch, body, "Idempotency-Key", key).Body) {
			got = append(got, gjson.Get(line, "[line,id,invoice_id,credit_note,code,total]").Raw)
		}
		if !slices.Equal(got, want) {
			t.Errorf("with key %q: got %s, want %s", key, got, want)
		}
	}
	api.expect("/v1/credit-notes", "[data.#]", "1")
}

func TestABadLineOfABatchIsRefusedAsWhatItMostResembles(t *testing.T) {
	admin := asAdmin(t)
	for line, want := range map[string]string{
		`{"id": "n", "invoice_id": "a"}`:                                      `[true,["reason"]]`,
		`{"id": "n", "reason": "r"}`:                                          `[true,["invoice_id"]]`,
		`{"id": "n", "invoice_id": "a", "reason": "r", "customer_id": "c"}`:   `[true,["customer_id"]]`,
		`{"id": "i", "invoice_id": "a", "customer_id": "c", ` + oneLine + `}`: `[["invoice_id"]]`,
	} {
		if got := admin.OK(postBatch, line); got.Get("[credit_note,errors.#.field]").Raw != want {
			t.Errorf("%s: got %s, want %s", line, got.Body, want)
		}
	}
}
