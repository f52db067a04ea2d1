package console_test

import (
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
)

const fifthForSix = `{"name": "Fifth", "reference": "FIFTH", "activate": true, "discount": {"type": "percent", "percent": 20}, "duration": {"type": "cycles", "count": 6}}`

func TestBrowserShowsAMoveBeforeItIsMade(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/coupons", fifthForSix)
	b := newBrowser(t, s, testkit.AdminKey)
	id := s.OK("GET /v1/customers/ann/discounts", "").Get("data.0.id").Str
	b.Open("discounts/" + id + "/move")
	b.Fill("reason", "Agreed <b>today</b>")
	b.Press("Preview")
	b.Shows("20% off, for 6 billing periods", "Left after the move: 5 more billing periods")
	b.Screenshots("move-one")
	s.bill("inv_2")
	b.Press("Move the discount")
	b.Shows(figuresChanged, "Left after the move: 4 more billing periods")
	b.Press("Move the discount")
	b.Shows("Moved the discount.", "Moved from Tenth", "Reason: Agreed <b>today</b>")
	b.Screenshots("moved")

	s.OK("POST /v1/customers/bob/discounts", `{"coupon": "TENTH"}`)
	s.OK("POST /v1/customers/ann/discounts", `{"coupon": "TENTH"}`)
	b.Open("coupons/TENTH/move")
	b.Fill("reason", "Mistyped")
	b.Press("Preview")
	b.Shows("This moves 2 running discounts to Fifth")
	b.Screenshots("move-all")
	s.holds("/v1/coupons/TENTH/running", "running", "2")
	b.Press("Move all discounts")
	b.Shows("1 moved, 1 stayed", "The new coupon is already active there.")
	b.Screenshots("moved-all")
}

func TestBrowserKeepsLargeDiscountsForAdmins(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/coupons", draftOf30)
	b := newBrowser(t, s, testkit.AdminKey)
	b.Open("settings")
	b.Click("Large discounts need an admin")
	b.Fill("approval.percent_above", "25%")
	b.Fill("approval.amounts_above", "50")
	b.Fill("approval.amounts_above.currency", "EUR")
	b.Press("Save")
	b.Screenshots("approval")
	s.holds("/v1/settings", "approval", `{"percent_above":"25","amounts_above":{"EUR":5000}}`)
	b.Open("")
	b.Shows("Drafts that wait for approval", "its rate of 30% is above the limit of 25%")
	b.Screenshots("waiting")

	_, marketer := s.newKey("marketer")
	s.signIn(marketer).get("coupons/DRAFT").has(200, "Only an admin may activate this coupon")
	_, support := s.newKey("support")
	goodwill := s.signIn(support).get("customers/ann/goodwill")
	goodwill.form("Preview", "discount.amounts", "50", "reason", "An outage").send().has(200, "for 1 month")
	goodwill.form("Preview", "discount.amounts", "51", "reason", "An outage").send().has(403, "is above the limit of 50.00 EUR")
}

func TestAMoveChoosesNoneOfSeveralCoupons(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.billed()
	s.OK("POST /v1/coupons", fifthForSix)
	s.OK("POST /v1/coupons", `{"name": "Half", "reference": "HALF", "activate": true, "discount": {"type": "percent", "percent": 50}, "duration": {"type": "forever"}}`)
	s.signIn(testkit.AdminKey).get("coupons/TENTH/move").form("Preview", "reason", "Mistyped").send().marks("to")
}
