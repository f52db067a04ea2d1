package rules

import (
	"fmt"
	"strings"
)

// Terms that many tests share.
const (
	draft    = `"activate": false`
	once     = `"duration": {"type": "once"}`
	twice    = `"duration": {"type": "cycles", "count": 2}`
	oneMonth = `"duration": {"type": "period", "count": 1, "unit": "month"}`
	half     = `"discount": {"type": "percent", "percent": "50"}`
	allOff   = `"discount": {"type": "percent", "percent": "100"}`
	euros    = `"discount": {"type": "amount", "amounts": {"EUR": 300}}`
	balance  = `"discount": {"type": "amount", "amounts": {"EUR": 1500, "USD": 2000}, "carry_over": true}`
)

// The subscription "sub" and its customer "cus", as paths and as the data of events.
const (
	sub = "/subscriptions/sub"
	cus = "/customers/cus"

	onSub      = " customer_id=cus subscription_id=sub"
	firstOnSub = " discount_id=dsc_1 coupon_id=cpn_1" + onSub
)

// coupon makes an active one of 10% for ever, unless the members say otherwise.
func (l *ledger) coupon(reference string, members ...string) outcome {
	l.t.Helper()
	return l.given("POST /coupons", tenPercent(reference), strings.Join(members, ","))
}

func tenPercent(reference string) string {
	return fmt.Sprintf(`"name": %[1]q, "reference": %[1]q, "activate": true,
		"discount": {"type": "percent", "percent": "10"}, "duration": {"type": "forever"}`, reference)
}

func (l *ledger) code(text, coupon string, members ...string) outcome {
	l.t.Helper()
	return l.when("POST /promotion-codes", fmt.Sprintf(`"code": %q, "coupon": %q`, text, coupon), strings.Join(members, ","))
}

// claim asks for a code if the name is in capitals, and otherwise for a coupon.
func claim(name string) string {
	if name == strings.ToUpper(name) {
		return fmt.Sprintf(`"code": %q`, name)
	}
	return fmt.Sprintf(`"coupon": %q`, name)
}

func discounts(names ...string) string {
	var claims []string
	for _, name := range names {
		claims = append(claims, "{"+claim(name)+"}")
	}
	return `"discounts": [` + strings.Join(claims, ",") + "]"
}

func (l *ledger) subscribe(members ...string) outcome {
	l.t.Helper()
	return l.when("POST /subscriptions", `"id": "sub", "customer_id": "cus"`, strings.Join(members, ","))
}

// subscribed makes the coupon "ten" and attaches it to "sub".
func (l *ledger) subscribed(couponMembers ...string) {
	l.t.Helper()
	l.coupon("ten", couponMembers...)
	l.subscribe(discounts("ten")).ok()
}

func (l *ledger) attach(owner, name string, members ...string) outcome {
	l.t.Helper()
	return l.when("POST "+owner+"/discounts", claim(name), strings.Join(members, ","))
}

const bill = `"customer_id": "cus", "subscription_id": "sub", "currency": "EUR", "lines": [{"id": "a", "amount": 1000}]`

// invoice finalizes i1, then i2 and so on: 1000 EUR on "sub", unless the members say otherwise.
func (l *ledger) invoice(members ...string) outcome {
	l.t.Helper()
	l.invoices++
	return l.when("POST /invoices", fmt.Sprintf(`"id": "i%d"`, l.invoices), bill, strings.Join(members, ","))
}

func dated(date string) string { return fmt.Sprintf(`"issued_at": %q`, date) }

// takes checks the amounts that applied, in order, and that nothing was skipped.
func (o outcome) takes(amounts ...int) outcome {
	o.t.Helper()
	return o.shows("skipped=[] applied.#.amount=" + strings.ReplaceAll(fmt.Sprint(amounts), " ", ","))
}

// skips checks that the only discount in force was skipped, and used nothing up.
func (o outcome) skips(reason string) {
	o.t.Helper()
	o.shows("discount_total=0 skipped.#.reason=[" + reason + "]").then("invoice.finalized …")
}

func (l *ledger) counts(coupon string, attachments, redemptions int, spent string) {
	l.t.Helper()
	l.given("GET /coupons/" + coupon).shows(fmt.Sprintf("counts={attachments:%d,redemptions:%d,spent:{%s},held:0}", attachments, redemptions, spent))
}
