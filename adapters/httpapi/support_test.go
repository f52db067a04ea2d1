package httpapi_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

const twoEuros = `"discount": {"type": "amount", "amounts": {"EUR": 200}}`

func TestGoodwillComesOffLastAndDisplacesNothing(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/coupons", `{"reference": "SOLE", "activate": true, "exclusive": true, `+tenPercent+`}`)
	for i, c := range []struct{ stacking, coupon string }{{"compound", "TEN"}, {"compound", "SOLE"}, {"additive", "TEN"}, {"most_specific", "TEN"}} {
		id := fmt.Sprint("c", i)
		admin.OK("PATCH /v1/settings", `{"stacking": "`+c.stacking+`"}`)
		admin.OK("POST /v1/customers/"+id+"/goodwill", `{"reason": "an outage", `+twoEuros+`}`)
		admin.OK("POST /v1/customers/"+id+"/discounts", `{"coupon": "`+c.coupon+`"}`)
		admin.OK("POST /v1/customers/"+id+"/goodwill", `{"reason": "another", `+twoEuros+`}`)
		same(t, fmt.Sprint(c, " first"), discountOn(admin, id+"a", id, ""), 500)
		same(t, fmt.Sprint(c, " second"), discountOn(admin, id+"b", id, ""), 100)
	}
	same(t, "the listed coupons", column(admin.All("/v1/coupons"), "reference"), "TEN SOLE")
	same(t, "the books", admin.OK("GET /v1/reports/statement", "").Get("totals.EUR.net").Int(), 2400)
	if history := admin.OK("GET /v1/customers/c0/history", "").Body; !strings.Contains(history, "an outage") {
		t.Errorf("the history lacks the reason: %s", history)
	}
}

func TestGoodwillIsCheckedAndIsForOneOwner(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("POST /v1/subscriptions", `{"id": "s", "customer_id": "c", "currency": "EUR"}`)
	const give = "POST /v1/subscriptions/s/goodwill"
	before := positionOf(admin)
	admin.Refused(422, "invalid", give, `{"reason": " ", `+twoEuros+`}`)
	admin.Refused(422, "invalid", give, `{"reason": "r", "duration": {"type": "forever"}, `+twoEuros+`}`)
	admin.Refused(409, "currency_mismatch", give, `{"reason": "r", "discount": {"type": "amount", "amounts": {"USD": 1}}}`)
	admin.Refused(404, "not_found", "POST /v1/subscriptions/none/goodwill", `{"reason": "r", `+twoEuros+`}`)
	same(t, "the position", positionOf(admin), before)

	coupon := admin.OK(give, `{"reason": "r", "discount": {"type": "amount", "amounts": {"EUR": 1500}, "carry_over": true}}`).Get("coupon_id").Str
	for i, want := range []int64{1000, 500, 0} {
		same(t, "the balance", discountOn(admin, fmt.Sprint(i), "c", `, "subscription_id": "s"`), want)
	}
	admin.Refused(409, "coupon_not_active", "POST /v1/customers/other/discounts", `{"coupon": "`+coupon+`"}`)
}

func TestAVoidKeepsItsFirstReason(t *testing.T) {
	admin := asAdmin(t)
	discountOn(admin, "i", "c", "")
	admin.Refused(422, "invalid", "POST /v1/invoices/i/void", `{"reason": "`+strings.Repeat("x", 1001)+`"}`)
	admin.OK("POST /v1/invoices/i/void", `{"reason": "billed twice"}`)
	same(t, "the reason", admin.OK("POST /v1/invoices/i/void", `{"reason": "other"}`).Get("void_reason").Str, "billed twice")
	same(t, "the history", admin.OK("GET /v1/invoices/i/history", "").Get("data.1.sentence").Str, "Voided invoice i: “billed twice”.")
}

// pageByPage lists one member of every row, asking for one row at a time.
func pageByPage(c testkit.Client, path, member string) string {
	var cells []string
	for after := ""; ; {
		page := c.OK("GET "+path+"&limit=1&after="+after, "")
		cells = append(cells, strings.Fields(column(page.Get("data").Array(), member))...)
		if after = page.Get("next").Str; after == "" {
			return strings.Join(cells, " ")
		}
	}
}

func TestSearchFindsAnyPartAndPutsStartsFirst(t *testing.T) {
	admin := asAdmin(t)
	for _, id := range []string{"ACME", "acme_1", "acme_2", "cus_Acme", "other"} {
		discountOn(admin, id, id, "")
	}
	var id string
	for _, code := range []string{"BIG-SALE", "Sale10", "WINTER"} {
		id = admin.OK("POST /v1/promotion-codes", `{"coupon": "TEN", "code": "`+code+`"}`).Get("id").Str
	}
	admin.OK("POST /v1/promotion-codes/BIG-SALE/deactivate", "")
	same(t, "customers", pageByPage(admin, "/v1/search/customers?q=acme", "id"), "acme_1 acme_2 ACME cus_Acme")
	for text, want := range map[string]string{"sale": "Sale10 BIG-SALE", id[len(id)-10:]: "WINTER", id[:len(id)-2]: "WINTER", "none": ""} {
		same(t, text, pageByPage(admin, "/v1/search/promotion-codes?q="+text, "code"), want)
	}
	admin.Refused(422, "invalid", "GET /v1/search/customers?q=%20", "")
	admin.Refused(422, "invalid", "GET /v1/search/customers?q=a&after=7.61", "")
}

func TestInvoicesAreFilteredByDateAndCouponAndDownloaded(t *testing.T) {
	admin := asAdmin(t)
	admin.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	const ten = `, "discounts": [{"coupon": "TEN"}]`
	discountOn(admin, "feb", "a", `, "issued_at": "2026-02-28"`+ten)
	discountOn(admin, "first", "b", `, "issued_at": "2026-02-28T23:30:00Z"`+ten)
	discountOn(admin, "april", "a", `, "issued_at": "2026-04-01"`)
	discountOn(admin, "=last", "a", `, "issued_at": "2026-03-31"`)
	admin.OK("POST /v1/invoices/=last/void", `{"reason": "Müller, twice"}`)
	const march = "from=2026-03-01&to=2026-04-01"
	for query, want := range map[string]string{
		march: "first =last", march + "&newest_first=true": "=last first", march + "&coupon=ten": "first", march + "&customer_id=a": "=last",
		"coupon=TEN": "feb first", "coupon=TEN&newest_first=true": "first feb", "coupon=TEN&customer_id=a": "feb", "to=2026-03-01": "feb",
	} {
		same(t, query, pageByPage(admin, "/v1/invoices?"+query, "id"), want)
	}
	rows := strings.Split(admin.OK("GET /v1/invoices?format=csv&"+march, "").Body, "\n")
	same(t, "the rows", len(rows), 4)
	same(t, "the last row", rows[2], `'=last,2026-03-31,void,a,,EUR,1000,0,0,1000,0,,,2026-03-30T22:00:00Z,"Müller, twice"`)
	admin.Refused(404, "not_found", "GET /v1/invoices?coupon=NONE", "")
	admin.Refused(422, "invalid", "GET /v1/invoices?from=2026-03-02&to=2026-03-01", "")
}
