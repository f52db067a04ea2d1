package console_test

import (
	"net/http"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

func TestAMarketerBuildsConditionsAndReadsThemBack(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	u := s.signIn(testkit.AdminKey)
	draft := u.get("coupons/new").form("Save as draft", "name", "Bundle", "reference", "BUNDLE", "discount.percent", "20",
		"automatic", "on", "existing_customers_only", "on", "applies_to.except.products", "domain, tax", "minimum_subtotal", "50", "minimum_subtotal.currency", "EUR",
		"minimum_of", "on", "conditions.attributes", "country", "conditions.requires.plans", "pro", "conditions.requires.quantity", "5")
	draft.send().has(http.StatusUnprocessableEntity, "Say what country must be.")
	saved := draft.with("conditions.attributes.values", "BR, IN").send().has(http.StatusOK,
		"on everything except product domain or tax, when the matching lines come to at least 50.00 EUR, when country is BR or IN, "+
			"when bought with at least 5 units of plan pro, for existing customers only, with no code needed.")

	// An edit keeps what a colleague changed in the other conditions meanwhile.
	editing := saved.follow("Edit")
	s.OK("PATCH /v1/coupons/BUNDLE", `{"applies_to": {"except": {"products": ["setup"]}}}`)
	editing.form("Save", "conditions.attributes", "segment", "conditions.attributes.values", "student", "conditions.requires.plans", "", "conditions.requires.quantity", "").send().
		has(http.StatusOK, "except product setup, when the matching lines come to at least 50.00 EUR, when segment is student, for existing customers only")
}

func TestTryingAndCheckingTakeAttributesAsText(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const terms = `"activate": true, "duration": {"type": "once"}, "discount": {"type": "percent", "percent": 40}, "conditions": {"attributes": {"country": ["BR"]}}`
	s.OK("POST /v1/coupons", `{"name": "Regional", "automatic": true, `+terms+`}`)
	s.OK("POST /v1/coupons", `{"name": "Typed", "code": "TYPED", `+terms+`}`)
	s.OK("POST /v1/subscriptions", `{"id": "sub_1", "customer_id": "cus_1", "attributes": {"<i>country</i>": "<b>BR</b>"}}`)
	u := s.signIn(testkit.AdminKey)
	u.get("subscriptions/sub_1").has(http.StatusOK, "<i>country</i>: <b>BR</b>")

	try := u.get("try").form("Get the quote", "line.amount", "100")
	try.with("attributes", "country = br").send().has(http.StatusOK, "automatically", "60.00")
	try.with("attributes", "country = <b>DE</b>").send().has(http.StatusOK, "Not attached", "it needs country to be BR, and it was “<b>DE</b>”")

	check := u.get("check").form("Check", "code", "TYPED")
	check.send().has(http.StatusOK, "needs country to be BR, and none was given")
	check.with("attributes", "country = BR").send().has(http.StatusOK, "This code can be used")
}
