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

func TestFinalizeReadsATableInTheLedgersZone(t *testing.T) {
	t.Parallel()
	p := serve(t)
	discounted(p)
	p.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	const file = "invoice_id,customer_id,currency,issued_at,amount,description\na,c,EUR,2099-01-17 09:30,1000,Seats\nb,c,EUR,,x,\na,c,EUR,,500,Calls\n"
	piped(t, file, testSecrets, "finalize", "-", "--data", p.data).wantEnd(t, 1, "--amounts major")
	piped(t, file, testSecrets, "finalize", "-", "--data", p.data, "--amounts", "minor").wantEnd(t, 1, `row 3, invoice "b": invalid: row 3: amount "x"`, "1 finalized, 1 failed")
	if got := p.OK("GET /v1/invoices/a", "").Get("[issued_at,total,lines.#.description]").Raw; got != `["2099-01-17T08:30:00Z",1350,["Seats","Calls"]]` {
		t.Errorf("the invoice is %s", got)
	}

	const credits = "credit_note_id,invoice_id,reason,currency,line_id,amount\nn1,a,outage,EUR,2,5.00\nn2,a,outage,JPY,1,5\nn3,b,outage,EUR,1,5.00\n"
	piped(t, credits, testSecrets, "finalize", "-", "--data", p.data).wantEnd(t, 1, "the invoice is in EUR", `row 4, credit note "n3": not_found`, "1 credited, 2 failed")
	succeeds(t, "verify", "--data", p.data)
}

func TestCodesImportPicksAndLimitsRowsAndTheLedgerVerifies(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.OK("POST /v1/coupons", tenPercent("TEN", ""))
	const file = "code,coupon,active,expires_at,max_redemptions,times_redeemed\n" +
		"PART,a,true,,,1\nGONE,a,true,,2,2\nOVER,a,true,1580515200,,0\nOFF,a,false,,,0\nELSE,b,true,,,0\n"
	piped(t, file, testSecrets, "codes", "import", "-", "--coupon", "TEN", "--data", p.data, "--where", "coupon=a", "--max-attachments", "3").wantEnd(t, 0, "read as Stripe's")
	if got := p.OK("GET /v1/promotion-codes/PART", "").Get("max_attachments").Int(); got != 2 {
		t.Errorf("PART has %d uses left", got)
	}
	for code, status := range map[string]int{"PART": 201, "GONE": 409, "OVER": 409, "OFF": 404, "ELSE": 404} {
		if got := p.Do("POST /v1/customers/"+code+"/discounts", `{"code": "`+code+`"}`); got.Status != status {
			t.Errorf("%s: got %d %s", code, got.Status, got.Body)
		}
	}
	succeeds(t, "verify", "--data", p.data)
}
