package rules

import (
	"fmt"
	"testing"
)

func replacing(id string) string { return fmt.Sprintf(`"replaces": %q`, id) }

func TestAReplacementVoidsAndFinalizesInOneCommand(t *testing.T) {
	l := newLedger(t)
	l.subscribed(once, `"limits": {"redemptions": 1}`)
	l.invoice().takes(100)
	again := items(item("a", 3000))
	l.given("POST /quotes", `"subscription_id": "sub", "currency": "EUR"`, replacing("i1"), again).takes(300).shows("replaces=i1").then()
	l.invoice(replacing("i1"), again).takes(300).then(
		"invoice.voided invoice_id=i1 replaced_by=i2 …", "coupon.redemption_reversed …", "discount.reinstated …",
		"invoice.finalized id=i2 replaces=i1 pricing_version=3 …", "coupon.redeemed …", "discount.expired …")
	l.counts("ten", 1, 1, "EUR:300")
	l.given("GET /invoices/i1").shows("status=void replaced_by=i2")
	l.given("GET /invoices/i2/explanation").says("It replaces invoice i1")
	l.given("GET /reports/entries").shows("data.#.amount=[100,-100,300]")

	l.given("POST /invoices", `"id": "i2"`, bill, replacing("i1"), again).takes(300).then()
	l.when("POST /invoices", `"id": "i2"`, bill, again).refused("invoice_conflict")
	l.invoice(replacing("i1")).refused("invoice_void")
}

func TestARefusedHalfRecordsNothing(t *testing.T) {
	l := newLedger(t)
	l.invoice().ok()
	l.invoice(replacing("none")).refused("not_found")
	l.invoice(replacing("i1"), `"customer_id": "other"`).refused("wrong_customer")
	l.invoice(replacing("i1"), discounts("NO-SUCH")).refused("not_found")
	l.invoice(replacing("i1"), items(item("a", -100, credits("i1", "a")))).refused("invoice_void")
	l.refund("n", "i1", part("a", 1)).ok()
	l.invoice(replacing("i1")).refused("invoice_credited")
}

func TestAReplacementGetsWhatTheOldInvoiceHadThoughItIsOver(t *testing.T) {
	l := newLedger(t)
	const soon = `"expires_at": "2027-01-20"`
	l.coupon("first", soon, `"new_customers_only": true, "limits": {"attachments": 1, "attachments_per_customer": 1}`)
	l.coupon("coded", euros)
	l.coupon("held", half, soon)
	l.coupon("other", soon)
	l.code("ONCE", "coded", `"max_attachments": 1`, soon).ok()
	l.given("POST /holds", `"coupon": "held", "customer_id": "cus"`)
	all := `"discounts": [{"coupon": "first"}, {"code": "ONCE"}, {"hold": "hold_1"}]`
	l.invoice(all).takes(100, 300, 300)
	l.invoice().ok()
	l.given("POST /promotion-codes/promo_1/deactivate")
	l.given("POST /coupons/coded/deactivate")
	l.after(400 * day)

	l.invoice(replacing("i1"), discounts("other")).refused("expired")
	l.invoice(replacing("i2"), discounts("first")).refused("expired")
	l.invoice(replacing("i1"), all).takes(100, 300, 300)
	l.invoice(replacing("i5"), all).takes(100, 300, 300)
	l.counts("held", 1, 1, "EUR:300")

	l.given("POST /coupons/coded/stop", `"reason": "leaked"`)
	l.invoice(replacing("i6"), all).refused("code_inactive")
	l.invoice(replacing("i6")).shows("discount_total=0")
	l.counts("first", 0, 0, "")
}

func TestAReplacementSeesThePeriodsAsTheVoidLeavesThem(t *testing.T) {
	l := newLedger(t)
	l.subscribed(amountOff(1000), `"duration": {"type": "cycles", "count": 2}`)
	l.charge(year, 12000).takes(1000)
	change := items(item("unused", -11000, credits("i1", "a")), item("a", 1500))
	l.invoice(`"billing_period": `+april, change).takes(1000)
	l.invoice(`"billing_period": `+april, change, replacing("i2")).takes(1000)
	// The year is whole again, and has used its allowance.
	l.invoice(`"billing_period": `+april, replacing("i3")).shows("discount_total=0")
	l.given("GET " + sub).shows("discounts.0.cycles_left=1")
}

func TestSupportAddsAForgottenCode(t *testing.T) {
	l := newLedger(t)
	l.subscribed(`"applies_to": {"plans": ["pro"]}`)
	l.given("PATCH "+sub, `"plan": "pro"`)
	l.coupon("late", half)
	l.coupon("seats", `"applies_to": {"products": ["seat"]}`)
	l.code("LATE", "late").ok()
	l.code("SEATS", "seats").ok()
	l.invoice(dated("2027-01-02")).takes(100)
	l.given("PATCH "+sub, `"plan": "basic"`)
	support := l.api.As(l.api.OK("POST /api-keys", `{"name": "Support", "role": "support"}`).Get("key").String())
	l.news()
	add := func(code string) outcome {
		return l.send(support, "POST /invoices/i1/add-code", []string{`"id": "again", "reason": "forgotten"`, claim(code)})
	}
	add("SEATS").refused("not_applicable")
	add("LATE").takes(100, 450).shows("id=again replaces=i1 issued_at=2027-01-02")
	add("LATE").takes(100, 450).then()
	l.given("GET /invoices/i1").shows("void_reason=forgotten replaced_by=again")
}

func TestAReplacementGetsTheOldInvoicesPromotion(t *testing.T) {
	l := newLedger(t)
	l.coupon("sale", euros, `"automatic": true, "expires_at": "2027-01-20", "limits": {"attachments": 1}`)
	l.subscribe(`"payer_id": "parent"`).ok()
	l.invoice(addressedTo("parent")).takes(300)
	l.given("GET " + sub).shows("discounts.#.customer_id=[cus]")
	l.invoice(addressedTo("parent"), items(item("a", 500), item("b", -100, credits("i1", "a")))).takes(300)
	l.given("POST /invoices/i2/void")
	l.given("POST /coupons/sale/deactivate")
	l.after(30 * day)
	l.invoice(addressedTo("parent"), replacing("i1")).takes(300)
	l.counts("sale", 1, 1, "EUR:300")
}

func TestAReplacementKeepsThePriceThatAHoldPromised(t *testing.T) {
	l := newLedger(t)
	l.coupon("sale", euros, `"automatic": true`)
	l.coupon("held", half)
	hold := l.given("POST /holds", `"coupon": "held", "customer_id": "cus", "currency": "EUR"`, items(item("a", 1000)))
	byHold := `"discounts": [{"hold": ` + hold.answer.Get("id").Raw + `}]`
	l.invoice(byHold).takes(500, 300)
	l.given("POST /coupons/sale/deactivate")
	l.coupon("later", `"automatic": true`)
	l.invoice(byHold, replacing("i1")).takes(500, 300)
}

func TestAReplacementHonoursAPromotionOnlyForTheSubscriptionThatHadIt(t *testing.T) {
	l := newLedgerToVerify(t)
	l.subscribeTo("a")
	l.subscribeTo("b")
	l.promotion("sale", half, `"minimum_subtotal": {"EUR": 5000}`)
	l.share(twoSubscriptions).gives(3000, 0)
	l.given("POST /coupons/sale/deactivate")
	larger := items(of("a", 6000), of("b", 8000))
	l.share(larger, replacing("i1")).gives(3000, 0)
	l.invoice(`"subscription_id": "a"`, items(item("a", 6000)), replacing("i2")).gives(3000)
	l.invoice(`"subscription_id": "b"`, items(item("b", 8000)), replacing("i3")).gives(4000) // it named the wrong subscription
	l.share(larger, replacing("i4")).gives(0, 4000)
}

func TestAForgottenCodeGoesByTheAttributesThatTheInvoiceHad(t *testing.T) {
	l := newLedgerToVerify(t)
	where := func(name, value string) string {
		return fmt.Sprintf(`"conditions": {"attributes": {%q: [%q]}}`, name, value)
	}
	for code, terms := range map[string]string{"BRAZIL": where("country", "BR"), "STUDENT": where("segment", "student"), "GERMANY": where("country", "DE"), "NEW": where("tier", "gold")} {
		l.coupon("for "+code, terms, euros)
		l.code(code, "for "+code).ok()
	}
	l.subscribe(`"attributes": {"country": "BR", "segment": "student"}`).ok()
	l.invoice().takes()
	l.given("PATCH "+sub, `"attributes": {"country": "DE", "segment": null, "tier": "gold"}`)
	add := func(to, code string) outcome {
		return l.when("POST /invoices/"+to+"/add-code", fmt.Sprintf(`"id": %q, "reason": "forgotten"`, code), claim(code))
	}
	add("i1", "GERMANY").refused("not_applicable")
	add("i1", "NEW").refused("not_applicable")
	add("i1", "BRAZIL").takes(300)
	add("BRAZIL", "STUDENT").takes(300, 300)
}

func TestAForgottenCodeKeepsEachSubscriptionsDiscountOnASharedInvoice(t *testing.T) {
	l := newLedgerToVerify(t)
	l.coupon("regional", half, `"conditions": {"attributes": {"country": ["BR"]}}`)
	l.onSale()
	l.subscribe(`"id": "a", "attributes": {"country": "BR"}`, discounts("regional")).ok()
	l.subscribeTo("b", "regional")
	l.share(twoSubscriptions).gives(3000, 0)
	l.given("PATCH /subscriptions/a", `"attributes": {"country": "DE"}`)
	l.given("PATCH /subscriptions/b", `"attributes": {"country": "BR"}`)
	l.given("POST /invoices/i1/add-code", `"id": "again", "reason": "forgotten"`, claim("SALE")).gives(3300, 400)
}
