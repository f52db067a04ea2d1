package console_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

// holds checks some fields of what the API answers, given as a path of gjson.
func (s *site) holds(path, fields, want string) {
	s.T.Helper()
	if got := s.OK("GET "+path, "").Get(fields).Raw; got != want {
		s.T.Errorf("%s %s:\n got %s\nwant %s", path, fields, got, want)
	}
}

func TestTheCouponFormSetsEveryTerm(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	u := s.signIn(testkit.AdminKey)
	u.get("coupons/new").form("Save as draft",
		"name", "Spring", "reference", "SPRING", "description", "For all", "metadata", "a = 1\r\nb=x = y",
		"discount.percent", "left over from another type", "discount.type", "amount", "discount.carry_over", "on",
		"discount.amounts", "10.00|10,50|1000|", "discount.amounts.currency", "usd|EUR|JPY|",
		"duration.type", "period", "duration.count", "3", "duration.unit", "week", "duration.include_end_date", "on",
		"applies_to.plans", "pro, team", "applies_to.categories", "c", "applies_to.products", "p", "applies_to.components", "seats",
		"minimum_subtotal", "20", "minimum_subtotal.currency", "EUR", "new_customers_only", "on",
		"limits.attachments", "100", "limits.attachments_per_customer", "1", "limits.redemptions", "0",
		"limits.budget", "1.000,00", "limits.budget.currency", "EUR", "starts_at", "2027-03-01", "expires_at", "2027-03-31",
	).send().has(http.StatusOK, "Saved as a draft", "1 Mar 2027 to 31 Mar 2027")

	const fields = "[description,metadata,discount,duration,applies_to,minimum_subtotal,new_customers_only,limits,starts_at,expires_at]"
	const want = `["For all",{"a":"1","b":"x = y"},{"type":"amount","amounts":{"EUR":1050,"JPY":1000,"USD":1000},"carry_over":true},` +
		`{"type":"period","count":3,"unit":"week","include_end_date":true},{"plans":["pro","team"],"categories":["c"],"products":["p"],"components":["seats"]},` +
		`{"EUR":2000},true,{"attachments":100,"attachments_per_customer":1,"redemptions":0,"budget":{"EUR":100000}},"2027-02-28T23:00:00Z","2027-03-31T22:00:00Z"]`
	s.holds("/v1/coupons/SPRING", fields, want)

	// Without its first values, the edit form sends every field that it shows. Saving them must change nothing.
	u.get("coupons/SPRING/edit").form("Save", "was", "").send().has(http.StatusOK, "Saved.")
	s.holds("/v1/coupons/SPRING", fields, want)
}

func TestARefusedFormKeepsWhatWasTypedAndMarksEachField(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	refused := s.signIn(testkit.AdminKey).get("coupons/new").form("Save and activate",
		"description", "Kept", "discount.percent", "120", "limits.budget", "1,000", "limits.budget.currency", "EUR",
		"starts_at", "2027-05-01", "expires_at", "2027-04-01",
	).send().has(http.StatusUnprocessableEntity, "1,000 is ambiguous", "Must be above 0 and at most 100.", "Must be after the first day.")

	if got, want := refused.marked(), []string{"name", "discount.percent", "limits.budget", "limits.budget.currency", "expires_at"}; !slices.Equal(got, want) {
		t.Errorf("marked %q, want %q", got, want)
	}
	if s.position() != 0 {
		t.Error("something was recorded")
	}
	refused.form("Save and activate", "name", "Spring", "discount.percent", "12,5", "limits.budget", "1000", "expires_at", "").send().has(http.StatusOK, "12.5% off")
	s.holds("/v1/coupons", "data.0.[status,description,limits.budget,starts_at]", `["active","Kept",{"EUR":100000},"2027-05-01T00:00:00Z"]`)
}

func TestFreeUnitsWithAPointBetweenThousandsAreNotTakenForAFew(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	refused := s.signIn(testkit.AdminKey).get("coupons/new").form("Save as draft",
		"name", "Calls", "discount.type", "usage", "discount.quantity", "5.000",
	).send().has(http.StatusUnprocessableEntity, "5.000 is ambiguous: it could mean 5000 or 5")

	refused.form("Save as draft", "discount.quantity", "1.125").send().has(http.StatusOK, "1.125 free metered units")
}

func TestARulesRefusalMarksTheFieldThatCausedIt(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	u := s.signIn(testkit.AdminKey)
	for field, form := range map[string]filledForm{
		"reference": u.get("coupons/new").form("Save as draft", "name", "Again", "reference", "spring", "discount.percent", "5"),
		"code":      u.get("coupons/CREDIT/codes/new").form("Add the code", "code", "spring25"),
		"format":    u.get("coupons/CREDIT/codes/generate").form("Generate", "format", "A-#", "count", "100"),
		"claim":     u.get("customers/cus_2").form("Attach", "by", "coupon", "claim", "DRAFT"),
		"reason":    u.get("coupons/SPRING").follow("Deprecate").form("Deprecate for good"),
		"time_zone": u.get("settings").form("Save", "time_zone", "Mars/Olympus"),
		"partner":   u.get("keys").form("Create the key", "name", "Shop", "role", "partner"),
		"id":        u.get("offerings").form("Add the offering", "id", "pro", "name", "Pro", "prices", "1", "prices.currency", "EUR"),
	} {
		if refused := form.send(); refused.status < 400 || !slices.Equal(refused.marked(), []string{field}) {
			t.Errorf("%s: got %d and marks on %q, want one on %s", form.action, refused.status, refused.marked(), field)
		}
	}
}

func TestARefusalSpeaksInTheFormsTerms(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("PATCH /v1/settings", `{"time_zone": "Europe/Berlin"}`)
	s.stock("cus_1")
	u := s.signIn(testkit.AdminKey)
	u.get("coupons/SPRING/codes/new").form("Add the code", "code", "LATE", "expires_at", "2027-01-21").send().
		has(http.StatusUnprocessableEntity, "Must not be after the coupon's, 20 Jan 2027.")
	u.get("offerings").form("Add the offering", "id", "max", "name", "Max", "prices", "1", "prices.currency", "EUE").send().
		has(http.StatusUnprocessableEntity, `The currency "EUE" must be an ISO 4217 currency code`)
}

func TestAFormSentTwiceActsOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	u := s.signIn(testkit.AdminKey)
	for _, form := range []filledForm{
		u.get("coupons/new").form("Save as draft", "name", "Summer", "discount.percent", "5"),
		u.get("coupons/CREDIT/edit").form("Save", "limits.budget", "7", "limits.budget.currency", "USD"),
		u.get("coupons/CREDIT/codes/new").form("Add the code", "code", "ONE"),
		u.get("coupons/CREDIT/codes/generate").form("Generate", "count", "3"),
		u.get("codes/SPRING25").form("Save", "max_attachments", "4"),
		u.get("codes/SPRING25").form("Deactivate"),
		u.get("customers/cus_2").form("Attach", "by", "coupon", "claim", "CREDIT"),
		u.get("subscriptions/sub_1").follow("Remove").form("Remove the discount"),
		u.get("subscriptions/sub_1").form("Withdraw the cancellation"),
		u.get("coupons/SPRING").form("Deactivate"),
		u.get("coupons/DRAFT").follow("Delete").form("Delete for good"),
		u.get("offerings").form("Add the offering", "name", "Team", "prices", "1", "prices.currency", "EUR"),
		u.get("offerings/pro").form("Save", "prices", "5|6", "prices.currency", "USD|GBP"),
		u.get("keys").form("Create the key", "name", "Finance"),
		u.get("keys").form("Revoke"),
		u.get("webhooks").form("Add the webhook", "url", "https://hooks.invalid/"),
		u.get("settings").form("Save", "stacking", "most_specific"),
	} {
		before := s.position()
		form.send().has(http.StatusOK)
		once := s.position()
		if form.send().has(http.StatusOK); once == before || s.position() != once {
			t.Errorf("%s: the ledger went from %d to %d, and then to %d", form.action, before, once, s.position())
		}
	}
	s.holds("/v1/offerings/pro", "prices", `{"GBP":600,"USD":500}`)
	s.holds("/v1/promotion-codes/SPRING25", "[max_attachments,active]", `[4,false]`)
}

func TestAnEditKeepsWhatItDidNotTouch(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.OK("POST /v1/coupons", `{"name": "Spring", "reference": "SPRING", "discount": {"type": "percent", "percent": 25}, "duration": {"type": "once"}, "activate": true,
		"metadata": {"note": "two\nlines", "old": "x"}, "limits": {"attachments": 5, "budget": {"EUR": 100, "USD": 200}}, "expires_at": "2027-03-01T09:30:00Z"}`)
	form := s.signIn(testkit.AdminKey).get("coupons/SPRING/edit").form("Save")
	s.OK("PATCH /v1/coupons/SPRING", `{"limits": {"attachments": 9}}`) // by a colleague, meanwhile

	form.with("name", "Renamed", "limits.budget", "|2.00", "metadata", "note = two lines").send().has(http.StatusOK, "Saved.")
	s.holds("/v1/coupons/SPRING", "[name,metadata,limits,expires_at]", `["Renamed",{"note":"two\nlines"},{"attachments":9,"budget":{"USD":200}},"2027-03-01T09:30:00Z"]`)
}

func TestANewKeyIsShownOnceAndWorks(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	form := s.signIn(testkit.AdminKey).get("keys").form("Create the key", "name", "Finance")
	key := textOf(elements(form.send().root, "code")[0])
	s.signIn(key).get("").has(http.StatusOK, "Finance", "Auditor")
	if again := form.send().has(http.StatusOK, "cannot be shown again"); strings.Contains(again.body, key) {
		t.Error("the key was shown twice")
	}
}

func TestTryingAnInvoiceGivesSkipReasonsAndRecordsNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	s.OK("PATCH /v1/coupons/SPRING", `{"limits": {"redemptions": null}}`)
	before := s.position()
	form := s.signIn(testkit.AdminKey).get("try").form("Get the quote", "codes", "spring25", "coupons", "CREDIT", "line.amount", "100,00||1,000", "line.tax_rate", "19")

	refused := form.send().has(http.StatusUnprocessableEntity, "1,000 is ambiguous")
	refused.form("Get the quote", "line.amount", "100,00|-20").send().has(http.StatusOK, "80.00 EUR", "−20.00 EUR", "No matching lines", "75.20 EUR")
	form.with("line.amount", "5", "codes", "UNKNOWN").send().has(http.StatusNotFound, `There is no promotion code "UNKNOWN".`)
	if s.position() != before {
		t.Error("something was recorded")
	}
}

func TestAnEmptyOrIllFormedCodeGetsOnePlainSentence(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.stock("cus_1")
	u := s.signIn(testkit.AdminKey)
	for want, form := range map[string]filledForm{
		"Type the code that customers will use, such as SPRING25.":   u.get("coupons/CREDIT/codes/new").form("Add the code", "code", " "),
		"Must be 3 to 64 characters: letters, digits and - _ + . @.": u.get("coupons/CREDIT/codes/new").form("Add the code", "code", "a"),
		"Type a promotion code, or a coupon's reference.":            u.get("customers/cus_1").form("Attach"),
	} {
		var said []string
		for _, n := range elements(form.send().has(http.StatusUnprocessableEntity).root, "small", "ul") {
			if class, _ := attribute(n, "class"); class == "problem" || strings.Contains(class, "unmarked") {
				said = append(said, textOf(n))
			}
		}
		if !slices.Equal(said, []string{want}) {
			t.Errorf("%s: got %q, want %q", form.action, said, want)
		}
	}
}

func TestFormsTakeCurrencyAndPercentSigns(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	u := s.signIn(testkit.AdminKey)
	refused := u.get("coupons/new").form("Save and activate", "name", "Signs", "reference", "C", "discount.percent", "25%",
		"discount.max_amounts", "€12.50|7 chf|$5", "limits.budget", "£100", "limits.budget.currency", "EUR",
	).send().has(http.StatusUnprocessableEntity, "Give $5 a currency code", "£100 is not in EUR")
	refused.form("Save and activate", "discount.max_amounts.currency", "||CAD", "limits.budget.currency", "GBP").send().has(http.StatusOK, "25% off")
	s.holds("/v1/coupons/C", "[discount.max_amounts,limits.budget]", `[{"CAD":500,"CHF":700,"EUR":1250},{"GBP":10000}]`)
	u.get("try").form("Get the quote", "line.amount", "€12.50", "line.tax_rate", "20 %").send().has(http.StatusOK, "Total15.00 EUR")
}
