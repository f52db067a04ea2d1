package rules

import (
	"fmt"
	"testing"
)

func TestARefundReversesItsPartOfTheDiscountAndTheTax(t *testing.T) {
	l := newLedger(t)
	l.subscribed(percentOff(20))
	l.charge(march, 10000, taxed).takes(2000)
	before := l.position
	l.refund("n1", "i1", part("a", 5000)).
		then("credit_note.issued id=n1 invoice_id=i1 total=4800 …", "coupon.redemption_credited redemption_id=rdm_1 credit_note_id=n1 amount=1000 …").
		shows("lines=[{line_id:a,amount:5000,discount:1000,tax:800,total:4800}] [subtotal,discount_total,tax_total,total]=[5000,1000,800,4800]").
		shows("reversed.#.[coupon_id,discount_id,amount]=[[cpn_1,dsc_1,1000]]")
	l.counts("ten", 1, 1, "EUR:1000")
	l.given("GET /invoices/i1").shows("total=9600 credited.total=4800 lines.0.credited=5000")
	l.given(fmt.Sprint("GET /coupons/ten?as_of=", before)).shows("counts.spent.EUR=2000")
	l.given(fmt.Sprint("GET /coupons/ten?as_of=", l.position)).shows("counts.spent.EUR=1000")
	l.given("GET /credit-notes/n1/explanation").says("gives 48.00 EUR back on invoice i1", "stood at 20.00 EUR there, of which 10.00 EUR is reversed", "of which 8.00 EUR is reversed")
	l.given("GET /invoices/i1/explanation").says("Credit note n1")

	l.when("POST /credit-notes/n1/void").then("credit_note.voided id=n1 voided_at=now …", "coupon.redemption_credit_voided amount=1000 …").shows("status=void")
	l.when("POST /credit-notes/n1/void").then()
	l.counts("ten", 1, 1, "EUR:2000")
	l.given("GET /invoices/i1").shows("credited=")
	l.given("GET /credit-notes/n1/history").shows("data.#.type=[credit_note.issued,coupon.redemption_credited,credit_note.voided,coupon.redemption_credit_voided]")
}

func TestACreditChangesTheReportOnTheInvoicesDay(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(dated("2027-01-05")).takes(100)
	l.refund("n1", "i1", part("a", 300)).ok()
	l.given("GET /reports/discounts?from=2027-01-05&to=2027-01-06").shows("totals.EUR={redemptions:1,amount:70}")
	l.given("GET /reports/discounts?from=2027-01-06").shows("totals={}")
}

func TestPartsAddUpToTheWhole(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(items(item("a", 100, `"tax_rate": "19"`)), `"tax_inclusive": true, "discounts": [{`+amountOff(7)+`}]`).shows("discount_total=17 tax_total=13 total=83")
	l.refund("n1", "i1", part("a", 33)).shows("discount_total=5 tax_total=4 total=28")
	l.refund("n2", "i1", part("a", 33)).shows("discount_total=6 tax_total=4 total=27")
	l.refund("n3", "i1").shows("subtotal=34 discount_total=6 tax_total=5 total=28")
	l.refund("n4", "i1").refused("over_credit")
}

func TestTheLargestInvoicesCanBeRefunded(t *testing.T) {
	l := newLedger(t)
	l.subscribed(`"discount": {"type": "percent", "percent": "33.33"}`)
	l.charge(march, 1e15, `"tax_rate": "1000"`).shows("total=7333700000000000")
	l.refund("n1", "i1", part("a", 1e15-1)).shows("discount_total=333300000000000 total=7333699999999989")
	l.refund("n2", "i1").shows("total=11")

	var many []string
	for i := range 2000 {
		many = append(many, item(fmt.Sprint("line-", i), 10000, taxed))
	}
	l.billFor(april, many...).shows("total=16000000")
	l.refund("n3", "i2").shows("total=16000000")
	l.given("POST /credit-notes/n3/void")
}

func TestACreditGivesBackMoneyButNoCycle(t *testing.T) {
	l := newLedger(t)
	l.subscribed(amountOff(1000), oneCycle)
	l.charge(march, 1000).takes(1000)
	l.refund("n1", "i1").then("credit_note.issued …", "coupon.redemption_credited …")
	l.counts("ten", 1, 1, "")
	l.charge(april, 1000).takes()
	l.charge(march, 1000).takes(1000)
}

func TestACreditRevivesABalance(t *testing.T) {
	l := newLedger(t)
	l.subscribed(balance)
	l.charge(march, 3000).takes(1500)
	l.refund("n1", "i1", part("a", 1000)).then("credit_note.issued …", "coupon.redemption_credited …", "discount.reinstated"+firstOnSub)
	l.given("GET /discounts/dsc_1").shows("status=active balance.EUR=500")
	l.when("POST /credit-notes/n1/void").then("credit_note.voided …", "coupon.redemption_credit_voided …", "discount.expired reason=used_up"+firstOnSub)
}

func TestACreditCannotBeVoidedOnceItsMoneyIsUsedAgain(t *testing.T) {
	for name, terms := range map[string]string{
		"budget": allOff + "," + budgetOf(1000), "balance": amountOff(1000, `"carry_over": true`), "allowance": amountOff(1000),
		"maximum": `"discount": {"type": "percent", "percent": "100", "max_amounts": {"EUR": 1000}}`,
	} {
		t.Run(name, func(t *testing.T) {
			l := newLedger(t)
			l.subscribed(terms)
			l.charge(march, 1000).takes(1000)
			l.refund("n1", "i1", part("a", 400)).ok()
			l.charge(march, 1).takes(1)
			l.when("POST /credit-notes/n1/void").refused("credit_spent")
			l.given("POST /invoices/i2/void")
			l.given("POST /credit-notes/n1/void")
		})
	}
}

func TestACreditNotesRefusals(t *testing.T) {
	l := newLedger(t)
	l.billFor(march, item("a", 1000), item("b", -400)).ok()
	l.refund("n", "unknown").refused("not_found")
	l.refund("n", "i1", part("unknown", 1)).refused("not_found")
	l.when("POST /credit-notes/unknown/void").refused("not_found")
	l.when("POST /credit-notes").refused("invalid", "id", "invoice_id", "reason")
	l.refund("n", "i1", part("a", 0)).refused("invalid", "lines[0].amount")
	l.refund("n", "i1", part("a", -1), part("b", 1)).refused("invalid", "lines[0].amount", "lines[1].amount")
	l.refund("n", "i1", part("a", 1), part("a", 1)).refused("invalid", "lines[1].line_id")
	l.refund("n", "i1", part("a", 1, during(between("2027-04-01", "2027-03-01")))).refused("invalid", "lines[0].period.end")
	l.refund("n", "i1", "").refused("invalid", "lines")
	l.refund("n", "i1", part("a", 1001)).refused("over_credit")
	l.refund("n", "i1", part("b", -401)).refused("over_credit")
	l.refund("n", "i1", part("a", 601)).refused("over_credit")

	l.refund("n", "i1", part("a", 600)).ok()
	l.when("POST /invoices/i1/void").refused("invoice_credited")
	l.given("POST /credit-notes/n/void")
	l.given("POST /invoices/i1/void")
	l.refund("other", "i1").refused("invoice_void")
}

func TestVoidingACreditOfANegativeLineCannotLeaveTooMuchRefunded(t *testing.T) {
	l := newLedger(t)
	l.billFor(march, item("a", 1000), item("b", -400)).ok()
	l.refund("n1", "i1", part("b", -400)).shows("total=-400")
	l.refund("n2", "i1").shows("total=1000")
	l.when("POST /credit-notes/n1/void").refused("over_credit")
}

func TestACreditNotesIDIsTakenForEver(t *testing.T) {
	l := newLedger(t)
	l.invoice().ok()
	l.invoice().ok()
	l.refund("n1", "i1", part("a", 1000, during(march))).ok()
	l.after(day)
	if again := l.refund("n1", "i1", part("a", 1000, during(between("2027-03-01T00:00:00Z", "2027-04-01T02:00:00+02:00")))).then(); again.status != 200 {
		t.Errorf("a repeat got %d", again.status)
	}
	l.refund("n1", "i1", part("a", 999, during(march))).refused("credit_note_conflict")
	l.refund("n1", "i1", part("a", 1000)).refused("credit_note_conflict")
	l.refund("n1", "i2", part("a", 1000, during(march))).refused("credit_note_conflict")
	l.refund("n2", "i2").ok()
	l.refund("n2", "i2").then().shows("total=1000")
	l.given("POST /credit-notes/n2/void")
	l.refund("n2", "i2").refused("credit_note_void")

	l.given("GET /credit-notes?invoice_id=i2").shows("data.#.[id,status]=[[n2,void]]")
	l.given("GET /credit-notes?customer_id=cus").shows("data.#=2")
	l.given("GET /credit-notes?customer_id=other").shows("data=[]")
}
