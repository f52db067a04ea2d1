package rules

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

const goodwillOff = `"discounts": [{"discount": {"type": "amount", "amounts": {"EUR": 70}}, "description": "goodwill"}]`

// booked checks the entries that a query lists, each as its day booked, its date, its kind and its amount.
func (l *ledger) booked(query string, want ...string) {
	l.t.Helper()
	var got []string
	for _, e := range l.api.All(l.expand("/reports/entries?" + query)) {
		got = append(got, fmt.Sprint(e.Get("booked_on"), " ", e.Get("dated"), " ", e.Get("kind"), " ", e.Get("amount")))
	}
	if !slices.Equal(got, want) {
		l.t.Fatalf("the entries of %q are:\n  %s\nwant:\n  %s", query, strings.Join(got, "\n  "), strings.Join(want, "\n  "))
	}
}

// everyPage returns the pages of a list whose path has a query.
func (l *ledger) everyPage(path string) (pages []gjson.Result) {
	l.t.Helper()
	for after := ""; len(pages) == 0 || after != ""; after = pages[len(pages)-1].Get("next").Str {
		if pages = append(pages, gjson.Parse(l.api.OK("GET "+l.expand(path)+"&after="+after, "").Body)); len(pages) > 100 {
			l.t.Fatalf("%s has no last page", path)
		}
	}
	return pages
}

// refundOf issues a credit note for an amount of an invoice's line "a".
func (l *ledger) refundOf(id, invoice string, amount int, members ...string) {
	l.t.Helper()
	l.given("POST /credit-notes", fmt.Sprintf(`"id": %q, "invoice_id": %q, "reason": "refund", "lines": [{"line_id": "a", "amount": %d}]`, id, invoice, amount),
		strings.Join(members, ","))
}

func unusedPartOf(invoice string, amount int) string {
	return fmt.Sprintf(`"lines": [{"id": "unused", "amount": %d, "credits": {"invoice_id": %q, "line_id": "a"}}, {"id": "a", "amount": 3000}]`, -amount, invoice)
}

func TestEachDiscountOfAnInvoiceIsOneEntry(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.coupon("large", `"minimum_subtotal": {"EUR": 5000}`)
	l.code("TEN", "ten").ok()
	l.subscribe(discounts("TEN", "large")).ok()
	l.given("POST /quotes", bill)
	l.invoice(dated("2027-01-03"), goodwillOff).ok()
	l.invoice(`"id": "i1"`, dated("2027-01-03"), goodwillOff).then()
	l.given("GET /reports/entries").shows(`data.#.kind=[granted,granted] data.#.amount=[100,70] data.#.currency=[EUR,EUR]
		data.#.booked_on=[2027-01-03,2027-01-03] data.#.invoice_id=[i1,i1] data.#.credit_note_id=[null,null] data.#.coupon_id=[cpn_1,null]
		data.#.code=[TEN,null] data.#.customer_id=[cus,cus] data.#.tax_included=[0,0] data.1.description=goodwill`)
}

func TestEachKindOfEntryHasItsDateAndSign(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(dated("2027-01-03")).ok()
	l.refundOf("n1", "i1", 200, dated("2027-01-05"))
	l.invoice(dated("2027-01-07"), unusedPartOf("i1", 500)).ok()
	l.given("POST /credit-notes/n1/void")
	l.after(day)
	l.given("POST /invoices/i2/void")
	l.after(day)
	l.given("POST /invoices/i1/void")
	l.given("POST /invoices/i1/void")
	l.booked("",
		"2027-01-03 2027-01-03 granted 100", "2027-01-05 2027-01-05 credited -20",
		"2027-01-07 2027-01-07 granted 300", "2027-01-07 2027-01-07 credited -50",
		"2027-01-15 2027-01-15 credited 20",
		"2027-01-16 2027-01-16 voided -300", "2027-01-16 2027-01-16 credited 50",
		"2027-01-17 2027-01-17 voided -100")
	l.given("GET /reports/entries?kind=credited").
		shows("data.#.invoice_id=[i1,i1,i1,i1] data.#.credit_note_id=[n1,null,n1,null] data.#.prorated_by=[null,i2,null,i2]")
}

func TestNoEntryIsDatedBeforeTheOneThatItReverses(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(dated("2027-02-01")).ok()
	l.refundOf("early", "i1", 100, dated("2027-01-02"))
	l.refundOf("late", "i1", 200, dated("2027-03-01"))
	l.invoice(dated("2027-04-01"), unusedPartOf("i1", 500)).ok()
	for _, path := range []string{"credit-notes/early", "credit-notes/late", "invoices/i2", "invoices/i1"} {
		l.given("POST /" + path + "/void")
	}
	l.given("GET /reports/entries?to=2027-02-02").shows("data.#.amount=[100,-10,10,-100] data.#.dated=[2027-02-01,2027-02-01,2027-02-01,2027-02-01]")
	l.booked("from=2027-02-02&kind=credited",
		"2027-03-01 2027-03-01 credited -20", "2027-03-01 2027-03-01 credited 20", "2027-04-01 2027-04-01 credited -50", "2027-04-01 2027-04-01 credited 50")
}

func TestEntriesAreDatedInTheZoneThatTheLedgerThenHad(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.given("PATCH /settings", `"time_zone": "Pacific/Kiritimati"`) // where it is 16 January
	l.invoice(dated("2026-12-31T10:00:00Z")).ok()
	l.invoice().ok()
	l.refundOf("n1", "i1", 100)
	l.given("PATCH /settings", `"time_zone": "Pacific/Pago_Pago"`) // where it is 14 January
	l.given("POST /credit-notes/n1/void")
	l.given("POST /invoices/i2/void")
	l.given("POST /invoices/i1/void")
	l.booked("", "2027-01-01 2027-01-01 granted 100", "2027-01-14 2027-01-14 voided -100", "2027-01-16 2027-01-16 granted 100",
		"2027-01-16 2027-01-16 credited -10", "2027-01-16 2027-01-16 credited 10", "2027-01-16 2027-01-16 voided -100")
}

func TestACreditThatReversesNoDiscountMakesNoEntry(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(`"lines": [{"id": "a", "amount": 500, "discountable": false}, {"id": "b", "amount": 1000}]`).takes(100)
	l.refundOf("n1", "i1", 500)
	l.given("GET /reports/entries").shows("data.#.amount=[100]")
	l.given("POST /credit-notes", `"id": "n2", "invoice_id": "i1", "reason": "the rest"`)
	l.given("GET /reports/entries").shows("data.#.amount=[100,-100]")
	l.given("GET /coupons/ten/results").shows("totals.EUR.discount=0 totals.EUR.revenue=0")
}

func TestReversingAllOfADiscountReversesExactlyItsTax(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	const lines = `"lines": [{"id": "a", "amount": 1190, "tax_rate": 19}, {"id": "b", "amount": 1070, "tax_rate": 7}, {"id": "c", "amount": 500}]`
	l.invoice(lines).takes(276)
	l.invoice(lines, `"tax_inclusive": true`).takes(276)
	l.given("GET /reports/entries").shows("data.#.tax_included=[0,26]")

	// Rounded by themselves, the three credits would take 6 each of the line's 19.
	l.refundOf("n1", "i2", 397)
	l.refundOf("n2", "i2", 397)
	l.given("POST /credit-notes/n1/void")
	l.refundOf("n3", "i2", 396)
	l.refundOf("n4", "i2", 397)
	l.given("GET /reports/statement").shows("totals.EUR.credited=119 totals.EUR.tax_included=7 data.0.tax_included=7")
	l.given("POST /credit-notes", `"id": "n5", "invoice_id": "i2", "reason": "the rest"`)
	l.given("GET /reports/statement").shows("totals.EUR.credited=276 totals.EUR.tax_included=0")

	for _, id := range []string{"n3", "n5", "n2", "n4"} {
		l.given("POST /credit-notes/" + id + "/void")
	}
	l.given("GET /reports/statement").shows("totals.EUR.credited=0 totals.EUR.tax_included=26")
	l.given("POST /invoices/i2/void")
	l.given("GET /reports/entries?kind=voided").shows("data.#.tax_included=[-26]")
}

func TestEntriesAreFilteredAndPaged(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten")
	l.coupon("half", half)
	l.code("TEN", "ten").ok()
	l.subscribe(discounts("TEN", "half")).ok()
	l.invoice(dated("2027-01-05"), goodwillOff).takes(100, 450, 70)
	l.invoice(dated("2027-01-02"), `"customer_id": "bob", "subscription_id": null, "currency": "USD"`, discounts("half")).takes(500)
	for query, want := range map[string]string{
		"": "500 100 450 70", "from=2027-01-05": "100 450 70", "to=2027-01-05": "500", "from=2027-01-05&to=2027-01-05": "",
		"coupon=half": "500 450", "coupon=cpn_1": "100", "customer_id=bob": "500", "customer_id=cus&coupon=half": "450", "customer_id=nobody": "",
		"code_id=promo_1": "100", "currency=EUR": "100 450 70", "kind=voided": "", "without=coupon": "70", "without=code": "500 450 70",
	} {
		for _, limit := range []string{"1", "2", "100"} {
			var got []string
			for _, page := range l.everyPage("/reports/entries?limit=" + limit + "&" + query) {
				for _, amount := range page.Get("data.#.amount").Array() {
					got = append(got, amount.Raw)
				}
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%q in pages of %s gave %v, want %s", query, limit, got, want)
			}
		}
	}
	l.when("GET /reports/entries?coupon=unknown").refused("not_found")
	for query, field := range map[string]string{
		"from=2027-01-02&to=2027-01-01": "to", "from=2027-02-30": "from", "to=2027-01-01T10:00:00Z": "to", "after=x": "after", "limit=0": "limit",
	} {
		l.when("GET /reports/entries?"+query).refused("invalid", field)
		l.when("GET /reports/statement?"+query).refused("invalid", field)
	}
	l.when("GET /reports/entries?without=day").refused("invalid", "without")
	l.when("GET /reports/statement?group_by=year").refused("invalid", "group_by")
}
