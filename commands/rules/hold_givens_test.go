package rules

import (
	"fmt"
	"strings"
)

const (
	checking = "POST /promotion-codes/check"
	shop     = `"role": "checkout"`
)

// onSale makes the coupon "ten" with the code SALE.
func (l *ledger) onSale(couponMembers ...string) {
	l.t.Helper()
	l.coupon("ten", couponMembers...)
	l.code("SALE", "ten").ok()
}

func limits(members string) string { return `"limits": {` + members + `}` }

func saleFor(customer string) string {
	return fmt.Sprintf(`"code": "SALE", "customer_id": %q`, customer)
}

func cart(amount int) string {
	return fmt.Sprintf(`"currency": "EUR", "lines": [{"id": "a", "amount": %d}]`, amount)
}

func (l *ledger) hold(customer string, members ...string) outcome {
	l.t.Helper()
	return l.when("POST /holds", saleFor(customer), strings.Join(members, ","))
}

func (l *ledger) checkSale(customer string, members ...string) outcome {
	l.t.Helper()
	return l.given(checking, saleFor(customer), strings.Join(members, ",")).then()
}

// useHold attaches a hold to a customer.
func (l *ledger) useHold(customer, id string) outcome {
	l.t.Helper()
	return l.when("POST /customers/"+customer+"/discounts", fmt.Sprintf(`"hold": %q`, id))
}

func withHold(id string) string { return fmt.Sprintf(`"discounts": [{"hold": %q}]`, id) }

// purchase finalizes an invoice that has no subscription.
func (l *ledger) purchase(customer string, amount int, members ...string) outcome {
	l.t.Helper()
	return l.invoice(fmt.Sprintf(`"customer_id": %q, "subscription_id": null`, customer), cart(amount), strings.Join(members, ","))
}

func (l *ledger) held(count int) {
	l.t.Helper()
	l.given("GET /coupons/ten").shows(fmt.Sprint("counts.held=", count))
}
