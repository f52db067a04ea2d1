package rules

import "testing"

func TestAnUnusedDiscountGivesItsAttachmentBackToEveryCap(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", `"limits": {"attachments": 1, "attachments_per_customer": 1}`)
	l.code("TEN", "ten", `"max_attachments": 1`).ok()
	l.subscribe(discounts("TEN")).ok()
	const byCode = firstOnSub + " code_id=promo_1 code=TEN"
	l.when("DELETE "+sub+"/discounts/dsc_1").then("discount.removed reason=requested"+byCode, "discount.released"+byCode)
	l.when("DELETE " + sub + "/discounts/dsc_1").then().shows("status=removed")
	l.counts("ten", 0, 0, "")
	l.attach(sub, "TEN").shows("id=dsc_2")
}

func TestAUsedDiscountKeepsItsAttachmentAndItsInvoices(t *testing.T) {
	l := newLedger(t)
	l.subscribed(`"limits": {"attachments_per_customer": 1}`)
	l.invoice().takes(100)
	l.when("DELETE " + sub + "/discounts/dsc_1").then("discount.removed reason=requested" + firstOnSub)
	l.invoice(dated("2027-01-01")).takes()
	l.given("GET /invoices/i1").takes(100)
	l.attach(cus, "ten").refused("customer_limit_reached")
	l.attach("/customers/other", "ten").ok()
}

func TestAnExpiredDiscountCanBeRemoved(t *testing.T) {
	l := newLedger(t)
	l.subscribed(oneMonth)
	l.after(60 * day)
	l.counts("ten", 1, 0, "")
	l.when("DELETE "+sub+"/discounts/dsc_1").then("discount.removed reason=requested"+firstOnSub, "discount.released"+firstOnSub)
	l.invoice(dated("2027-01-20")).takes()
}

func TestADiscountIsRemovedOnlyThroughItsOwner(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.attach(cus, "ten").ok()
	for _, path := range []string{cus + "/discounts/dsc_1", "/customers/sub/discounts/dsc_1", sub + "/discounts/dsc_2", sub + "/discounts/dsc_3"} {
		l.when("DELETE " + path).refused("not_found")
	}
}
