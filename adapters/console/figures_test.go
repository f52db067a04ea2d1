package console_test

import (
	"encoding/csv"
	"net/http"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/internal/adapters/browsertest"
)

const tenPercent = `"activate": true, "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}`

// hasCells fails the test unless some columns of a CSV file hold these rows, each written with commas.
func hasCells(t *testing.T, file, columns string, rows ...string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(file, wire.BOM))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, record := range records[1:] {
		var cells []string
		for name := range strings.SplitSeq(columns, ",") {
			for i, heading := range records[0] {
				if heading == name {
					cells = append(cells, record[i])
				}
			}
		}
		got = append(got, strings.Join(cells, ","))
	}
	if strings.Join(got, "\n") != strings.Join(rows, "\n") {
		t.Errorf("%s: got %q, want %q, in:\n%s", columns, got, rows, file)
	}
}

func TestBrowserShowsRedemptionsThatAddUpToTheCouponsTotal(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stockBooks()
	s.OK("POST /v1/invoices/inv_3/void", "")
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/HALF/redemptions")
	b.Screenshots("redemptions")
	b.Shows("60.00 −12.00 48.00 EUR", "60.00 None 60.00 EUR", "60.00 None 0.00 EUR", "the coupon has spent 108.00 EUR.")
}

func TestBrowserShowsACodeAsValidOnlyWhileItsCouponIs(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	s.OK("POST /v1/coupons", `{"name": "Spring", "reference": "SPRING", `+tenPercent+`}`)
	for _, code := range []string{
		`"OPEN"`, `"EARLY", "starts_at": "2027-02-01", "expires_at": "2027-03-10"`, `"LATE", "starts_at": "2027-04-01"`,
		`"NOON", "expires_at": "2027-03-05T11:00:00Z"`,
	} {
		s.OK("POST /v1/promotion-codes", `{"coupon": "SPRING", "code": `+code+`}`)
	}
	s.OK("PATCH /v1/coupons/SPRING", `{"starts_at": "2027-03-01", "expires_at": "2027-03-31"}`)

	b := newBrowser(t, s, testkit.AdminKey)
	for code, valid := range map[string]string{"OPEN": "1 Mar 2027 to 31 Mar 2027", "EARLY": "1 Mar 2027 to 10 Mar 2027", "LATE": "Never"} {
		b.Open("codes/" + code)
		b.Shows("Valid " + valid)
		b.Open("coupons/SPRING/codes")
		b.Shows(valid)
	}
	b.Screenshots("code-dates")

	file := s.signIn(testkit.AdminKey).get("coupons/SPRING/codes.csv").body
	hasCells(t, file, "code,starts_at,expires_at,usable_from,usable_through",
		"OPEN,,,2027-03-01,2027-03-31", "EARLY,2027-02-01,2027-03-10,2027-03-01,2027-03-10", "LATE,2027-04-01,,never,never",
		"NOON,,2027-03-05T12:00:00+01:00,2027-03-01,2027-03-05T12:00:00+01:00")
	if again := s.OK("POST /v1/promotion-codes/import?coupon=SPRING", file); again.Get("[existing,differing]").Raw != "[4,0]" {
		t.Errorf("the file does not read back as the same codes: %s", again.Body)
	}
}

func TestBrowserOffersGoodwillOnlyInTheCurrenciesBilled(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "ann", "currency": "GBP"}`)
	s.OK("POST /v1/invoices", `{"id": "inv_1", "customer_id": "ann", "currency": "USD", "lines": [{"id": "plan", "amount": 100}]}`)
	b := newBrowser(t, s, testkit.AdminKey)
	for _, form := range []struct{ owner, currencies string }{{"customers/unknown", ""}, {"subscriptions/sub_1", "GBP"}, {"customers/ann", "USD,GBP"}} {
		b.Open(form.owner + "/goodwill")
		if got := browsertest.Evaluate[string](b, `[...document.querySelectorAll("main option")].map(o => o.value).join()`); got != form.currencies {
			t.Errorf("%s is offered %q, want %q", form.owner, got, form.currencies)
		}
	}
	b.Screenshots("goodwill-currency")
	b.Fill("discount.amounts", "5")
	b.Fill("reason", "An outage")
	b.Press("Preview")
	b.Press("Give the discount")
	s.holds("/v1/customers/ann/discounts", "data.#.balance", `[{"USD":500}]`)

	s.signIn(testkit.AdminKey).get("customers/ann/goodwill").
		form("Preview", "discount.amounts", "5", "discount.amounts.currency", "EUR", "reason", "An outage").send().marks("discount.amounts")
}

func TestEveryFileForExcelRepeatsItsAmountsInMajorUnits(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Ten", "reference": "TEN", `+tenPercent+`}`)
	s.OK("POST /v1/offerings", `{"id": "pro", "name": "Pro", "plan": "pro", "prices": {"EUR": 4999}}`)
	s.OK("POST /v1/subscriptions", `{"customer_id": "ann", "offering_id": "pro", "currency": "EUR"}`)
	s.OK("POST /v1/subscriptions", `{"customer_id": "bob"}`)
	s.OK("POST /v1/customers/ann/discounts", `{"coupon": "TEN"}`)
	for _, currency := range []string{"EUR", "JPY", "KWD"} {
		s.OK("POST /v1/invoices", `{"id": "`+currency+`", "customer_id": "ann", "currency": "`+currency+`", "lines": [{"id": "plan", "amount": 12340}]}`)
	}
	s.OK("POST /v1/invoices/EUR/void", "")

	u := s.signIn(testkit.AdminKey)
	for _, file := range []struct{ page, download, route, column, rows string }{
		{"invoices", "invoices.csv", "invoices", "total", "11106,111.06 11106,11106 11106,11.106"},
		{"spend", "spend.csv", "reports/discounts", "amount", "1234,1234 1234,1.234"},
		{"partners", "partners.csv", "reports/subscriptions", "purchase_price", "4999,49.99 ,"},
		{"books", "books.csv?month=2027-01", "reports/statement", "voided", "1234,12.34 0,0 0,0.000"},
		{"books/entries", "books/entries.csv?month=2027-01", "reports/entries", "amount", "1234,12.34 1234,1234 1234,1.234 -1234,-12.34"},
	} {
		u.get(file.page).has(http.StatusOK, "amounts are in minor units")
		for _, body := range []string{u.get(file.download).body, s.OK("GET /v1/"+file.route+"?format=excel", "").Body} {
			hasCells(t, body, file.column+","+file.column+"_in_major_units", strings.Fields(file.rows)...)
		}
		if plain := s.OK("GET /v1/"+file.route+"?format=csv", "").Body; strings.Contains(plain, "major") {
			t.Errorf("the plain file has changed:\n%s", plain)
		}
	}
	hasCells(t, s.OK("GET /v1/coupons/TEN/redemptions?format=excel", "").Body, "amount_in_major_units,credited_in_major_units", "12.34,0.00", "1234,0", "1.234,0.000")
}
