package rules

import (
	"fmt"
	"testing"
)

func (l *ledger) closeThrough(date string) outcome {
	l.t.Helper()
	return l.when("POST /closings", fmt.Sprintf(`"through": %q`, date))
}

func TestAClosingHoldsTheTotalsOfTheDaysThatItClosed(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(dated("2026-11-30T23:59:59Z")).ok()
	l.invoice(dated("2026-12-01"), goodwillOff).ok()
	l.refundOf("n1", "i1", 200, dated("2026-12-31"))
	first := l.closeThrough("2026-11-30").then("books.closed through=2026-11-30 totals.EUR.granted=100 totals.EUR.net=100 closed_at=now")
	l.closeThrough("2026-12-31").then("books.closed from=2026-12-01 through=2026-12-31 totals.EUR.granted=170 totals.EUR.credited=20 totals.EUR.net=150 closed_at=now")
	l.closeThrough("2027-01-14").then("books.closed from=2027-01-01 through=2027-01-14 closed_at=now").shows("totals={}")

	const head = "[position,hash]"
	if got, want := first.answer.Get(head).Raw, first.events[0].Get(head).Raw; got != want || first.status != 201 {
		t.Errorf("the closing answered %d with the head %s, and its event has %s", first.status, got, want)
	}
	if listed := l.given("GET /closings").shows("data.#.through=[2026-11-30,2026-12-31,2027-01-14]").answer.Get("data.0").Raw; listed != first.answer.Get("@ugly").Raw {
		t.Errorf("the list has %s, and the answer was %s", listed, first.answer.Raw)
	}
}

func TestClosingsOnlyGoForward(t *testing.T) {
	l := newLedger(t)
	l.when("POST /closings").refused("invalid", "through")
	l.closeThrough("2027-01-15").refused("invalid", "through")
	l.closeThrough("2026-12-31T00:00:00Z").refused("invalid", "through")
	l.closeThrough("2026-11-30").ok()
	first := l.closeThrough("2026-12-31").ok()
	l.coupon("ten")
	if again := l.closeThrough("2026-12-31").then(); again.status != 200 || again.answer.Raw != first.answer.Raw {
		t.Errorf("the same date again gave %d %s, want 200 %s", again.status, again.answer.Raw, first.answer.Raw)
	}
	l.closeThrough("2026-12-30").refused("already_closed")
	l.closeThrough("2026-11-30").refused("already_closed")
}

func TestTodayIsTheLedgersForAClosing(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.given("PATCH /settings", `"time_zone": "Pacific/Pago_Pago"`) // where it is 14 January
	l.closeThrough("2027-01-14").refused("invalid", "through")
	l.given("PATCH /settings", `"time_zone": "Pacific/Kiritimati"`) // where it is 16 January
	l.closeThrough("2027-01-15").ok()

	// Back in the west, today is closed already.
	l.given("PATCH /settings", `"time_zone": "Pacific/Pago_Pago"`)
	l.closeThrough("2027-01-15").then()
	l.closeThrough("2027-01-14").refused("already_closed")
	l.invoice().takes(100)
	l.booked("", "2027-01-16 2027-01-14 granted 100")
}

func TestWhatIsDatedInClosedDaysIsBookedOnTheFirstOpenDay(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(dated("2026-11-05")).ok()
	l.closeThrough("2026-11-30").ok()
	l.invoice(dated("2026-11-30"), goodwillOff).takes(100, 70)
	l.refundOf("n1", "i1", 200, dated("2026-11-06"))
	l.closeThrough("2026-12-31").ok()
	l.invoice(dated("2026-11-07"), unusedPartOf("i1", 500)).ok()
	l.given("POST /invoices/i2/void")
	l.booked("",
		"2026-11-05 2026-11-05 granted 100",
		"2026-12-01 2026-11-30 granted 100", "2026-12-01 2026-11-30 granted 70", "2026-12-01 2026-11-06 credited -20",
		"2027-01-01 2026-11-07 granted 300", "2027-01-01 2026-11-07 credited -50",
		"2027-01-15 2027-01-15 voided -100", "2027-01-15 2027-01-15 voided -70")

	// The discount report still goes by the invoices' dates.
	l.given("GET /reports/discounts?to=2026-12-01").shows("totals.EUR.amount=330")
}

func TestClosedDaysKeepTheNamesThatCouponsHadAtTheClosing(t *testing.T) {
	l := newLedger(t)
	l.subscribed()
	l.invoice(dated("2026-11-05")).ok()
	l.invoice(dated("2026-12-05")).ok()
	l.given("PATCH /coupons/cpn_1", `"name": "Before"`)
	l.closeThrough("2026-11-30").ok()
	l.given("PATCH /coupons/cpn_1", `"name": "After", "reference": "after"`)
	for _, report := range []string{"entries", "statement"} {
		l.given("GET /reports/" + report + "?to=2026-12-01").shows("data.#.name=[Before] data.#.reference=[ten]")
		l.given("GET /reports/" + report + "?from=2026-12-01").shows("data.#.name=[After] data.#.reference=[after]")
	}
}

func TestAClosingIsInNoHistoryOfACustomerCalledBooks(t *testing.T) {
	l := newLedger(t)
	l.subscribe(`"customer_id": "books"`).ok()
	l.closeThrough("2026-11-30").ok()
	l.given("GET /customers/books/history").shows("data.#.type=[subscription.created]")
}
