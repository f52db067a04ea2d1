package console_test

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
)

func newSale(t *testing.T) *site {
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Sale", "reference": "SALE", "activate": true, "discount": {"type": "percent", "percent": 20}, "duration": {"type": "once"},
		"applies_to": {"plans": ["solo"]}, "limits": {"attachments": 2, "budget": {"EUR": 1000}}}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "SALE", "code": "SALE-20", "max_attachments": 1}`)
	return s
}

func (s *site) holdSale() {
	s.OK("POST /v1/holds", `{"code": "SALE-20", "customer_id": "ada", "plan": "solo", "currency": "EUR", "lines": [{"id": "plan", "amount": 999}]}`)
}

func TestACouponShowsItsHoldsUntilTheyExpire(t *testing.T) {
	t.Parallel()
	s := newSale(t)
	s.holdSale()
	u := s.signIn(testkit.AdminKey)
	u.get("coupons/SALE").has(http.StatusOK, "0 of 2 attachments, and 1 held", "0.00 of 10.00 EUR budget, and 2.00 held")
	u.get("coupons/SALE/holds?open=on").has(http.StatusOK, "1 open hold", "ada", "SALE-20", "Until 15 Jan 2027, 10:30", "2.00 EUR")

	s.clock.Advance(30 * time.Minute)
	if text := u.get("coupons/SALE").text(); strings.Contains(text, "1 held") {
		t.Errorf("an expired hold is on a gauge: %s", text)
	}
	u.get("coupons/SALE/holds").has(http.StatusOK, "0 open holds", "Expired")
	u.get("coupons/SALE/holds?open=on").has(http.StatusOK, "Nothing is held")
}

func TestSupportSeesWhyACodeIsRefused(t *testing.T) {
	t.Parallel()
	s := newSale(t)
	u := s.signIn(testkit.AdminKey)
	check := func(typed ...string) page { return u.get("check?customer_id=bo").form("Check", typed...).send() }
	check("code", "sale 20", "plan", "solo", "amount", "9.99", "currency", "eur").has(http.StatusOK, "This code can be used.", "SALE-20", "7.99 EUR")
	check("code", "SALE-20", "plan", "team").has(http.StatusOK, `is not for plan "team"`, "This code does not apply to this order.")
	if marked := check("amount", "9.99").has(http.StatusUnprocessableEntity).marked(); !slices.Equal(marked, []string{"code", "currency"}) {
		t.Errorf("marked %q", marked)
	}
	s.holdSale()
	for range 11 { // none of these counts against the customer
		check("code", "TYPO").has(http.StatusOK, "not_found")
	}
	check("code", "SALE-20").has(http.StatusOK, "attachment_limit_reached", "This code has been used up.")
	for range 10 {
		s.OK("POST /v1/promotion-codes/check", `{"code": "GUESS", "customer_id": "bo"}`)
	}
	check("code", "SALE-20").has(http.StatusOK, "has tried too many unknown codes")
}

func TestGeneratingWarnsOfGuessableCodes(t *testing.T) {
	t.Parallel()
	form := func(u *user) filledForm {
		return u.get("coupons/SALE/codes/generate").form("Generate", "format", "S-####", "count", "600")
	}
	u := newSale(t).signIn(testkit.AdminKey)
	if text := form(u).send().has(http.StatusOK, "Generated 600 codes.").text(); strings.Contains(text, "guessed") {
		t.Errorf("the first batch got a warning: %s", text)
	}
	form(u).send().has(http.StatusOK, "Generated 600 codes.", "so they can be guessed")
}

func TestACheckoutKeyIsMadeHereAndCannotSignIn(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.signIn(testkit.AdminKey).get("keys").has(http.StatusOK, "Checkout: ").form("Create the key", "name", "Shop", "role", "checkout").send().has(http.StatusOK, "The key for Shop")
	_, key := s.newKey("checkout")
	u := s.stranger()
	u.post("sign-in", url.Values{"key": {key}}).has(http.StatusForbidden, "for a shop's server")
	if got := u.get("check").url.Path; got != "/console/sign-in" {
		t.Errorf("a checkout key reached %s", got)
	}
}

func TestBrowserChecksACodeAndShowsHolds(t *testing.T) {
	t.Parallel()
	s := newSale(t)
	s.holdSale()
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("coupons/SALE")
	b.Screenshots("gauges")
	b.Press("Holds")
	b.Screenshots("holds")
	b.Press("ada")
	b.Press("Check a code")
	b.Fill("code", "sale20")
	b.Press("Check")
	b.Shows("This code can be used.")
	b.Open("check?customer_id=bo&code=SALE-20")
	b.Press("Check")
	b.Shows("Refused.", "This code has been used up.")
	b.Screenshots("check")
}

func TestACodeIsCheckedForSomeSeatsOfAProduct(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Volume", "reference": "VOLUME", "activate": true, "duration": {"type": "forever"}, "applies_to": {"products": ["seat"]},
		"discount": {"type": "tiers", "steps": [{"from_quantity": 20, "percent": 10}]}}`)
	s.OK("POST /v1/promotion-codes", `{"coupon": "VOLUME", "code": "MANY"}`)
	u := s.signIn(testkit.AdminKey)
	check := func(typed ...string) page {
		return u.get("check?code=MANY&currency=EUR&product=seat").form("Check", typed...).send()
	}
	check("amount", "200", "quantity", "20").has(http.StatusOK, "This code can be used", "180.00 EUR")
	check("amount", "190", "quantity", "19").has(http.StatusOK, "its first tier starts at 20 units")
	check("quantity", "20").has(http.StatusUnprocessableEntity).marks("amount")
}
