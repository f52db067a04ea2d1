package console_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

// halfPrice gives sub_1 two cycles at 50% off, and January's invoice of 100.00 EUR with 20% tax.
func (s *site) halfPrice() {
	s.OK("POST /v1/coupons", `{"name": "Half", "reference": "HALF", "activate": true, "discount": {"type": "percent", "percent": 50}, "duration": {"type": "cycles", "count": 2}}`)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "cus_1", "discounts": [{"coupon": "HALF"}]}`)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "cus_1", "subscription_id": "sub_1", "currency": "EUR",
		"billing_period": {"start": "2027-01-01", "end": "2027-02-01"}, "lines": [{"id": "plan", "amount": 10000, "tax_rate": 20}]}`)
}

func TestTheCouponFormCreatesAndEditsEachKind(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	u := s.signIn(testkit.AdminKey)
	const fields = "[discount,duration,exclusive,repeatable]"
	u.get("coupons/new").form("Save as draft", "name", "Month", "reference", "C", "discount.percent", "100", "exclusive", "on",
		"duration.type", "service", "duration.count", "1", "duration.include_end_date", "on", "discount.per_unit", "on",
	).send().has(http.StatusOK, "for 1 month of service, not with other coupons.")
	u.get("coupons/C/edit").form("Save", "was", "").send().has(http.StatusOK, "Saved.")
	s.holds("/v1/coupons/C", "[duration,exclusive,repeatable]", `[{"type":"service","count":1,"unit":"month"},true]`)

	refused := u.get("coupons/C/edit").form("Save", "discount.type", "amount", "discount.amounts", "2", "discount.amounts.currency", "EUR",
		"discount.per_unit", "on", "exclusive", "", "repeatable", "on",
	).send().has(http.StatusUnprocessableEntity, "Months of service go with a percentage or a ramp only.")
	refused.form("Save", "duration.type", "cycles").send().has(http.StatusOK, "2.00 EUR off each unit", "can be given more than once.")
	u.get("coupons/C/edit").form("Save", "was", "").send().has(http.StatusOK, "Saved.")
	s.holds("/v1/coupons/C", fields, `[{"type":"amount","amounts":{"EUR":200},"per_unit":true},{"type":"cycles","count":1},true]`)

	s.OK("POST /v1/coupons/C/activate", "")
	u.get("coupons/C/edit").form("Save", "name", "Renamed").send().has(http.StatusOK, "Renamed", "can be given more than once.")
}

func TestEveryChoiceOfTheDomainHasALabel(t *testing.T) {
	t.Parallel()
	u := newSite(t).signIn(testkit.AdminKey)
	for _, path := range []string{"coupons/new", "settings"} {
		for _, label := range elements(u.get(path).has(http.StatusOK).root, "label") {
			if strings.TrimSpace(textOf(label)) == "" {
				t.Errorf("%s: no words for %v", path, label.FirstChild.Attr)
			}
		}
	}
}

func TestSavingOneSettingKeepsTheOthers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	u := s.signIn(testkit.AdminKey)
	const fields = "[stacking,stacking_order,new_customer_until,time_zone]"
	stale := u.get("settings").form("Save", "time_zone", "Asia/Tokyo")
	u.get("settings").form("Save", "stacking", "additive", "stacking_order", "amounts_first", "new_customer_until", "first_charge").send().has(http.StatusOK)
	stale.send().has(http.StatusOK)
	u.get("settings").form("Save", "was", "").send().has(http.StatusOK)
	s.holds("/v1/settings", fields, `["additive","amounts_first","first_charge","Asia/Tokyo"]`)
	_, key := s.newKey("auditor")
	s.signIn(key).get("settings").has(http.StatusOK, "Additive", "Amounts first", "First charge")
}

func TestAnInvoiceShowsItsPeriodsProrationsAndCredits(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.halfPrice()
	s.OK("POST /v1/invoices", `{"id": "inv_2", "customer_id": "cus_1", "subscription_id": "sub_1", "currency": "EUR",
		"billing_period": {"start": "2027-01-16", "end": "2027-02-01"}, "lines": [
		{"id": "unused", "amount": -5000, "credits": {"invoice_id": "inv_1", "line_id": "plan"}},
		{"id": "smaller", "amount": 2000, "tax_rate": 20, "period": {"start": "2027-01-17", "end": "2027-02-01"}}]}`)
	s.OK("POST /v1/credit-notes", `{"id": "cn_1", "invoice_id": "inv_1", "reason": "Outage", "lines": [{"line_id": "plan", "amount": 1000}]}`)
	s.OK("POST /v1/credit-notes", `{"id": "cn_2", "invoice_id": "inv_1", "reason": "Mistake"}`)
	s.OK("POST /v1/credit-notes/cn_2/void", "")
	u := s.signIn(testkit.AdminKey)

	downgrade := u.get("invoices/inv_2").has(http.StatusOK, "Billing period16 Jan 2027 to 31 Jan 2027",
		"Charges20.00 EUR", "Before its discounts and tax −50.00 EUR", "Subtotal−30.00 EUR", "Half Reversed with the proration +25.00 EUR", "Total−18.00 EUR",
		"For 17 Jan 2027 to 31 Jan 2027 In the period 1 Jan 2027 to 31 Jan 2027 for Half")
	var subtotal []string
	for _, name := range []string{"x", "width"} {
		value, _ := attribute(elements(downgrade.root, "rect")[5], name)
		subtotal = append(subtotal, value)
	}
	if !slices.Equal(subtotal, []string{"0%", "60%"}) {
		t.Errorf("on a scale from −30 to 20, the bar of −30 has x and width %q", subtotal)
	}
	u.get("invoices/inv_1").has(http.StatusOK, "Total60.00 EUR", "Prorated by inv_2 −30.00 EUR", "Credit note cn_1 −6.00 EUR", "After credits24.00 EUR",
		"60.00 of its amount has been credited", "cn_2 VoidMistake")
	u.get("invoices").has(http.StatusOK, "+15.00 EUR", "36.00 EUR credited")
	u.get("credit-notes/cn_1").has(http.StatusOK, "Issued", "Outage", "Given back6.00 EUR", "“Half” stood at 25.00 EUR there, of which 5.00 EUR is reversed")
	u.get("credit-notes/cn_2").has(http.StatusOK, "cn_2 Void")
	u.get("credit-notes/cn_3").has(http.StatusNotFound)
	u.get("subscriptions/sub_1").has(http.StatusOK, "1 more billing period 1 billing period counted")
}

func TestADiscountShowsItsWindowOfService(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Free", "reference": "FREE", "activate": true, "discount": {"type": "percent", "percent": 100}, "duration": {"type": "service", "count": 1, "unit": "month"}}`)
	s.OK("POST /v1/customers/cus_1/discounts", `{"coupon": "FREE"}`)
	u := s.signIn(testkit.AdminKey)
	u.get("customers/cus_1").has(http.StatusOK, "1 month of service")
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "cus_1", "currency": "EUR", "billing_period": {"start": "2027-01-15", "end": "2028-01-15"}, "lines": [{"id": "year", "amount": 12000}]}`)
	u.get("coupons/FREE/discounts").has(http.StatusOK, "For service from 15 Jan 2027 to 14 Feb 2027")
}

func TestACancellationCanBeWithdrawnUntilItTakesEffect(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.halfPrice()
	u := s.signIn(testkit.AdminKey)
	s.OK("POST /v1/subscriptions/sub_1/cancel", `{"at": "2027-02-01"}`)
	u.get("customers/cus_1").has(http.StatusOK, "Only through 31 Jan 2027")
	u.get("subscriptions/sub_1").has(http.StatusOK, "A cancellation is pending", "at most through 31 Jan 2027").
		form("Withdraw the cancellation").send().has(http.StatusOK, "The cancellation is withdrawn")
	s.holds("/v1/subscriptions/sub_1", "[canceled_at,discounts.0.ends_at]", "[null,null]")

	s.OK("POST /v1/subscriptions/sub_1/cancel", `{"at": "`+s.clock.Now().Add(time.Hour).Format(time.RFC3339)+`"}`)
	late := u.get("subscriptions/sub_1").form("Withdraw the cancellation")
	s.clock.Advance(time.Hour)
	if refused := late.send(); refused.status < 400 || !strings.Contains(refused.text(), "is canceled as of") {
		t.Errorf("got %d: %s", refused.status, refused.text())
	}
}

func TestTryingAnInvoiceTakesPeriodsProrationsAndTaxPerRate(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.halfPrice()
	u, before := s.signIn(testkit.AdminKey), s.position()
	form := u.get("try").form("Get the quote", "subscription_id", "sub_1", "billing_period.start", "2027-02-01", "billing_period.end", "2027-02-28",
		"line.amount", "-50|20", "line.credits.invoice_id", "inv_1|", "line.credits.line_id", "plan|", "line.period.start", "|2027-01-31", "line.period.end", "|2027-01-31")
	form.send().has(http.StatusOK, "Half Reversed with the proration +25.00 EUR", "For 31 Jan 2027 In the period 1 Jan 2027 to 31 Jan 2027 for Half", "Total−20.00 EUR")

	refused := form.with("billing_period.end", "2027-01-31", "line.period.start", "|", "line.credits.line_id", "|").send().has(http.StatusUnprocessableEntity, "Must not be before the first day.")
	if got, want := refused.marked(), []string{"line.credits.line_id", "line.period.start", "billing_period.end"}; !slices.Equal(got, want) {
		t.Errorf("marked %q, want %q", got, want)
	}

	taxed := u.get("try").form("Get the quote", "line.amount", "7.50|7.50", "line.tax_rate", "19|19")
	taxed.send().has(http.StatusOK, "Total17.86 EUR")
	taxed.with("tax_rounding", "per_rate").send().has(http.StatusOK, "Total17.85 EUR")
	if s.position() != before {
		t.Error("something was recorded")
	}
}

func TestBrowserGivesAFreeMonthOfAYearAndWithdrawsACancellation(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/new")
	b.Fill("name", "Free month")
	b.Fill("reference", "FREE")
	b.Fill("discount.percent", "100")
	b.Click("Months of service")
	b.Fill("duration.count", "1")
	testkit.Eventually(t, "the offer to be read back", func() bool { return strings.Contains(b.Text(), "100% off, for 1 month of service.") })
	b.Press("Save and activate")

	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "cus_1", "discounts": [{"coupon": "FREE"}]}`)
	s.OK("POST /v1/subscriptions/sub_1/cancel", `{"at": "2027-02-01"}`)
	b.Open("subscriptions/sub_1")
	b.Press("Withdraw the cancellation")
	b.Shows("The cancellation is withdrawn")

	b.Open("try?subscription_id=sub_1&billing_period.start=2027-02-01&billing_period.end=2028-01-31")
	b.Fill("line.amount", "120")
	b.Press("Get the quote")
	b.Shows("Free month On the subscription −10.00 EUR", "Total 110.00 EUR")

	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "cus_1", "subscription_id": "sub_1", "currency": "EUR",
		"billing_period": {"start": "2027-02-01", "end": "2028-02-01"}, "lines": [{"id": "year", "amount": 12000}]}`)
	s.OK("POST /v1/credit-notes", `{"id": "cn_1", "invoice_id": "inv_1", "reason": "Left"}`)
	b.Open("invoices/inv_1")
	b.Press("Credit note cn_1")
	b.Shows("Given back 110.00 EUR")
}
