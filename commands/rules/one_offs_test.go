package rules

import "testing"

const oneOff = " discount_id=dsc_1 coupon_id=cpn_1 invoice_id=i1" + onSub

func TestAOneOffCouponIsOneAttachmentAndOneRedemption(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", oneMonth, `"new_customers_only": true`)
	l.invoice(discounts("ten")).takes(100).then(
		"invoice.finalized …",
		"discount.applied id=dsc_1 coupon_id=cpn_1 invoice_id=i1 status=active attached_at=now starts_at=now cycles_left=1"+onSub,
		"coupon.redeemed id=rdm_1 amount=100 currency=EUR invoice_date=2027-01-15 redeemed_at=now"+oneOff,
		"discount.expired reason=used_up"+oneOff,
	)
	l.counts("ten", 1, 1, "EUR:100")
	l.invoice().takes()
	l.invoice(discounts("ten")).refused("not_new_customer")
}

func TestAOneOffThatFailsTheAttachChecksRefusesTheWholeInvoice(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.coupon("euros", euros)
	l.code("THEIRS", "euros", `"customer_id": "other"`).ok()
	l.invoice(discounts("euros"), `"currency": "USD"`).refused("currency_mismatch")
	l.invoice(discounts("euros", "THEIRS")).refused("wrong_customer")
	l.invoice(discounts("not a code!")).refused("not_found")
	l.invoice(`"id": "i1"`).takes(100)
}

func TestASkippedOneOffUsesNothingUp(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", `"minimum_subtotal": {"EUR": 1000}, "limits": {"attachments": 1}`)
	l.invoice(discounts("ten"), `"lines": [{"id": "a", "amount": 999}]`).skips("below_minimum")
	l.invoice(discounts("ten", "ten")).shows("discount_total=100 skipped.#.reason=[duplicate_coupon]")
	l.counts("ten", 1, 1, "EUR:100")
}

func TestAnOfferOnTheSpotIsNoRedemption(t *testing.T) {
	l := newLedger(t)
	l.invoice(`"discounts": [{"description": "goodwill", ` + euros + `}]`).then("invoice.finalized …").
		shows("applied=[{redemption_id:null,discount_id:null,coupon_id:null,code:null,description:goodwill,amount:300,lines:{a:300}}]")
	l.invoice(`"currency": "USD", "discounts": [{` + euros + `}]`).skips("currency_mismatch")
	l.invoice(`"discounts": [{`+balance+`}]`).refused("invalid", "discounts[0].discount.carry_over")
	l.when("POST /invoices/i1/void").then("invoice.voided …")
}
