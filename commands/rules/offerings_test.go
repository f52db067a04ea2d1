package rules

import "testing"

const (
	premium  = `"offering_id": "premium", "currency": "USD"`
	external = premium + `, "payment_type": "external"`
)

func (l *ledger) offering() outcome {
	l.t.Helper()
	return l.given("POST /offerings", `"id": "premium", "name": "Premium", "plan": "pro", "prices": {"USD": 9999, "EUR": 9000}`)
}

func TestASubscriptionKeepsTheListPriceOfItsDay(t *testing.T) {
	l := newLedger(t)
	l.offering().then("offering.created id=premium name=Premium plan=pro prices.EUR=9000 prices.USD=9999 created_at=now")
	l.when("POST /offerings", `"id": "premium", "name": "Again", "prices": {"USD": 1}`).refused("already_exists")
	l.subscribe(`"offering_id": "unknown"`).refused("not_found")
	l.subscribe(`"offering_id": "premium"`).refused("invalid", "currency")
	l.subscribe(premium, `"currency": "GBP"`).refused("currency_mismatch")
	l.subscribe(premium).shows("plan=pro original_price=9999 purchase_price=9999 checkout_required=true status=active")

	l.when("PATCH /offerings/premium", `"prices": {"USD": 5000, "EUR": null}`).then("offering.updated id=premium name=Premium plan=pro prices.USD=5000 created_at=now")
	l.given("GET " + sub).shows("original_price=9999")
	l.when("PATCH "+sub, `"currency": "EUR"`).refused("currency_mismatch")
	l.subscribe(`"id": "later", "offering_id": "premium"`).shows("currency=USD original_price=5000")
}

func TestThePurchasePriceIsThatOfAFirstInvoice(t *testing.T) {
	l := newLedger(t)
	l.offering()
	l.coupon("pro", once, `"applies_to": {"plans": ["pro"]}`)
	l.coupon("basic", half, `"applies_to": {"plans": ["basic"]}`)
	l.coupon("half", half)
	l.attach(cus, "half").ok()
	l.subscribe(premium, discounts("pro", "basic")).shows("original_price=9999 purchase_price=4499")
	l.counts("pro", 1, 0, "")
	l.invoice(`"currency": "USD", "lines": [{"id": "a", "amount": 9999}]`).shows("total=4499")
}

func TestCheckoutIsSkippedOnlyIfNothingCanRunOut(t *testing.T) {
	l := newLedger(t)
	l.offering()
	for limits, required := range map[string]string{
		`{}`: "false", `{"attachments": 1}`: "false", `{"budget": {"EUR": 1}}`: "false",
		`{"redemptions": 1000}`: "true", `{"budget": {"USD": 1000000}}`: "true",
	} {
		id := l.coupon("free", `"reference": null`, allOff, `"limits": `+limits).answer.Get("id").Str
		l.subscribe(premium, `"id": null`, discounts(id)).shows("purchase_price=0 checkout_required=" + required)
	}
	l.coupon("capped", `"limits": {"redemptions": 1}`)
	l.coupon("free", allOff)
	l.subscribe(premium, discounts("capped", "free")).shows("purchase_price=0 checkout_required=false")
}

func TestAnOverrideIsKeptAndAltersNoInvoice(t *testing.T) {
	l := newLedger(t)
	l.offering()
	l.coupon("ten")
	l.subscribe(external, `"price": 10000`).refused("invalid", "price")
	l.subscribe(external, `"price": -1`).refused("invalid", "price")
	l.subscribe(`"price": 1`, discounts("ten")).refused("invalid", "offering_id", "payment_type", "discounts")
	l.subscribe(external, `"id": "list", "price": 9999`).shows("purchase_price=9999 checkout_required=true")
	l.subscribe(external, `"price": 0, "charged_by": "PARTNER", "coupon_code": "ten", "discount_kind": "percent"`).
		then("subscription.created id=sub customer_id=cus plan=pro currency=USD allow_promotion_codes=multiple offering_id=premium " +
			"original_price=9999 payment_type=external charged_by=partner coupon_code=ten discount_kind=percent created_at=now").
		shows("purchase_price=0 checkout_required=false")
	l.invoice(`"currency": "USD"`).takes()
}
