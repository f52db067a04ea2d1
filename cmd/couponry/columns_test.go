package main

import (
	"strings"
	"testing"
)

func TestEveryImportReadsAWarehousesHeadings(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.OK("POST /v1/coupons", springCoupon)
	send := func(file, command string) result {
		return piped(t, file, testSecrets, append(strings.Fields(command), "-", "--data", p.data)...)
	}
	const codes = "codes import --coupon SPRING --column text=code --column until=expires_at --max-attachments "
	send("text,until,account_id\nABC,2099-01-01,a\n", codes+"1").wantOutput(t, "1 created")
	send("text,until,account_id\nABC,2099-01-01,a\n", codes+"5").wantEnd(t, 0, "--max-attachments changed nothing for 1 of the codes")
	send("account_code,voucher\na,ABC\n", "discounts import --column voucher=code").wantOutput(t, "1 attached")

	const invoices = "doc,account_id,currency,net,land\ni,a,EUR,10.00,DE\n"
	send(invoices, "finalize --column doc=invoice_id --column net=amount --column land=attribute_country").wantOutput(t, `"total":750`)
	if events := p.OK("GET /v1/events?type=invoice.finalized", "").Body; !strings.Contains(events, `"country":"DE"`) {
		t.Errorf("the invoice lacks its attribute: %s", events)
	}
	send(invoices, "finalize --column doc=invoice_id --column nett=amount").wantEnd(t, 1, `names "nett", which is not among`)
	send(invoices, "finalize --column doc=invoice_id --column net=sum").wantEnd(t, 1, `gives the name "sum"`)
	send("[]", "finalize --column doc=invoice_id").wantEnd(t, 1, "this file is JSON")
}

func TestASourceIDIsAdvisedOnlyWhereItHelps(t *testing.T) {
	t.Parallel()
	p := serve(t)
	p.OK("POST /v1/coupons", springCoupon)
	p.OK("POST /v1/coupons", `{"name": "Again", "reference": "AGAIN", "discount": {"type": "percent", "percent": 5}, "duration": {"type": "once"}, "repeatable": true, "activate": true}`)
	importing := func(rows string) result {
		return piped(t, "customer_id,coupon,source_id,starts_at,ends_at\n"+rows, testSecrets, "discounts", "import", "-", "--data", p.data)
	}
	for _, rows := range []string{"a,SPRING\na,SPRING\n", "a,SPRING,1\na,SPRING,2\n", "a,AGAIN,1\na,AGAIN,1\n"} {
		got := importing(rows)
		if got.wantEnd(t, 1, "row 3: already_attached: row 2", "remove one of the rows", "nothing was imported"); strings.Contains(got.stderr, "source_id") {
			t.Errorf("%q: got %s", rows, got.stderr)
		}
	}
	for _, rows := range []string{"a,AGAIN,ID1\na,AGAIN,ID2\n", "a,SPRING,ID1,2020-01-01,2020-02-01\na,SPRING,ID2\n"} {
		importing(strings.NewReplacer("ID1", "", "ID2", "").Replace(rows)).wantEnd(t, 1, "give each a source_id")
		importing(rows).wantOutput(t, "2 attached")
	}
}
