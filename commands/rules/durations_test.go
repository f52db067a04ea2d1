package rules

import "testing"

func TestOnceWaitsForAnInvoiceThatItCanDiscount(t *testing.T) {
	l := newLedger(t)
	l.subscribed(once)
	l.invoice(`"lines": [{"id": "trial", "amount": 0}]`).skips("nothing_to_discount")
	l.after(1000 * day).then()
	l.invoice().then("invoice.finalized …", "coupon.redeemed …", "discount.expired reason=used_up"+firstOnSub)
	l.invoice().takes()
	l.given("GET /discounts/dsc_1").shows("status=expired status_reason=used_up cycles_left=0 redemption_count=1")
	l.given("GET " + sub + "/discounts").shows("data=[]")
	l.given("GET " + sub + "/discounts?status=expired").shows("data.#.id=[dsc_1]")
	l.attach(sub, "ten").shows("id=dsc_2")
}

func TestACustomersCyclesAreSharedByAllSubscriptions(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", twice)
	l.attach(cus, "ten").ok()
	l.subscribe().ok()
	l.invoice().takes(100).then("invoice.finalized …", "coupon.redeemed …")
	l.invoice(`"customer_id": "other", "subscription_id": null`).takes()
	l.invoice(`"subscription_id": "unknown"`).takes(100)
	l.invoice().takes()
}

func TestAPeriodCoversEveryInvoiceDatedInItsWindow(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", oneMonth)
	l.subscribe().ok()
	l.after(10 * day)
	l.attach(sub, "ten").shows("starts_at=now ends_at=2027-02-25 cycles_left=null")
	for _, date := range []string{"2027-01-24", "2027-02-01", "2027-02-02", "2027-02-24T23:59:59.999Z"} {
		l.invoice(dated(date)).takes(100)
	}
	l.invoice(dated("2027-02-25")).takes()
}

func TestAnExplicitStartMovesTheWindowAndExcludesEarlierInvoices(t *testing.T) {
	l := newLedger(t)
	l.coupon("ten", oneMonth)
	l.attach(cus, "ten", `"starts_at": "2027-03-31T15:00:00+02:00"`).then("discount.applied id=dsc_1 coupon_id=cpn_1 customer_id=cus status=active " +
		"attached_at=now starts_at=2027-03-31T13:00:00Z starts_at_given=true ends_at=2027-04-30 end_reason=window_closed")
	l.invoice().takes()
	l.invoice(dated("2027-03-31T12:59:59Z")).takes()
	l.invoice(dated("2027-03-31T13:00:00Z")).takes(100)
}

func TestABalanceLastsUntilSpentInItsFirstCurrency(t *testing.T) {
	l := newLedger(t)
	l.subscribed(balance)
	l.invoice().takes(1000)
	l.invoice(`"currency": "USD"`).skips("currency_mismatch")
	l.invoice().takes(500).then("invoice.finalized …", "coupon.redeemed amount=500 …", "discount.expired reason=used_up"+firstOnSub)
	l.invoice().takes()
}

func TestABalanceAlsoEndsWithItsCycles(t *testing.T) {
	l := newLedger(t)
	l.subscribed(balance, twice)
	const small = `"lines": [{"id": "a", "amount": 10}]`
	l.invoice(small).takes(10)
	l.invoice(small).takes(10)
	l.invoice().takes()
}

func TestUnusedSumsAndUnitsAreLostAndComeAgain(t *testing.T) {
	l := newLedger(t)
	l.coupon("sum", euros)
	l.coupon("units", `"discount": {"type": "usage", "quantity": 10}`)
	l.subscribe(discounts("units", "sum")).ok()
	l.invoice(`"lines": [{"id": "a", "amount": 20, "metered": true, "quantity": 2}, {"id": "b", "amount": 5}]`).takes(20, 5)
	l.invoice(`"lines": [{"id": "a", "amount": 1000, "metered": true, "quantity": 100}]`).takes(100, 300)
}
