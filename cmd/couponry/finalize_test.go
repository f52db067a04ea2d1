package main

import (
	"testing"

	"github.com/tidwall/gjson"
)

func TestFinalizeSumsCreditNotesApartFromInvoices(t *testing.T) {
	t.Parallel()
	p := serve(t)
	discounted(p)
	const half = `{"id": "a", "invoice_id": "a", "reason": "outage", "lines": [{"line_id": "a", "amount": 500}]}`
	file := invoiceFor("a", "c") + "\n" + half + "\n" + half + "\n" + `{"id": "lost", "invoice_id": "b", "reason": "outage"}`
	for range 2 {
		got := piped(t, file, testSecrets, "finalize", "-", "--data", p.data)
		got.wantEnd(t, 1, `line 4, credit note "lost": not_found`, "1 finalized, 1 credited, 1 failed", "1 of 3 entries failed",
			"invoices subtotal discount tax total EUR 1 10.00 1.00 0.00 9.00", "1 more repeated an earlier credit note",
			"credit notes subtotal discount tax total EUR 1 5.00 0.50 0.00 4.50")
		if answers := gjson.Get(got.stdout, "..#.[id,line,total]").Raw; answers != `[["a",900],["a",450],["a",450],["lost",4]]` {
			t.Errorf("standard output holds %s", answers)
		}
	}
}
