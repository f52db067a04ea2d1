package httpapi_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestTheListOfRedemptionsShowsTheCreditsThatStand(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/customers/c/discounts", `{"coupon": "TEN"}`)
	admin.OK(postBatch, batchLine("a", 1000)+batchLine("b", 1000))
	admin.OK("POST /v1/credit-notes", `{"id": "n", "invoice_id": "a", "reason": "r", "lines": [{"line_id": "l", "amount": 300}]}`)
	admin.OK("POST /v1/credit-notes", `{"id": "undone", "invoice_id": "b", "reason": "r"}`)
	admin.OK("POST /v1/credit-notes/undone/void", "")
	admin.OK("POST /v1/invoices", `{"id": "c", "customer_id": "c", "currency": "EUR",
		"lines": [{"id": "unused", "amount": -200, "credits": {"invoice_id": "a", "line_id": "l"}}]}`)

	list := admin.OK("GET /v1/coupons/TEN/redemptions", "")
	if got := list.Get("data.#.[invoice_id,amount,credited]").Raw; got != `[["a",100,50],["b",100]]` {
		t.Errorf("got %s", got)
	}
	want := "id,invoice_id,invoice_date,customer_id,subscription_id,discount_id,code,currency,amount,credited,reversed\n"
	for i, credited := range []int{50, 0} {
		r := list.Get("data").Array()[i]
		want += fmt.Sprintf("%s,%s,2027-01-15,c,,%s,,EUR,100,%d,false\n", r.Get("id"), r.Get("invoice_id"), r.Get("discount_id"), credited)
	}
	if got := admin.OK("GET /v1/coupons/TEN/redemptions?format=csv", "").Body; strings.ReplaceAll(got, "\r\n", "\n") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
