package console_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/couponry/couponry/adapters/testkit"
)

// hasCells checks the cells of the page's tables, with a space between each and the next.
func (p page) hasCells(want string) page {
	p.t.Helper()
	var cells []string
	for _, cell := range elements(p.root, "td") {
		cells = append(cells, strings.TrimSpace(textOf(cell)))
	}
	if got := strings.Join(cells, " "); got != want {
		p.t.Errorf("%s has the cells %q, want %q", p.url, got, want)
	}
	return p
}

func TestTheCouponFormBuildsEachDealAndBillsASample(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	u := s.signIn(testkit.AdminKey)
	for reference, c := range map[string]struct {
		typed                    []string
		stored, sentence, sample string
	}{
		"PRICE": {
			[]string{"discount.type", "price", "discount.amounts", "20", "discount.amounts.currency", "USD"},
			`{"type":"price","amounts":{"USD":2000},"per":"month"}`, "A locked price of 20.00 USD a month for each unit", "1 to 24 5.00 20.00",
		},
		"SEATS": {
			[]string{"discount.type", "free_units", "discount.buy", "10", "discount.get", "2"},
			`{"type":"free_units","buy":10,"get":2}`, "Buy 10, get 2 free", "1 to 24 20.00 100.00",
		},
		"TIERS": {
			[]string{"discount.type", "tiers", "tiers.from", "5||20", "tiers.percent", "10%||20"},
			`{"type":"tiers","steps":[{"from_quantity":"5","percent":"10"},{"from_quantity":"20","percent":"20"}]}`,
			"10% off from 5 units and 20% off from 20 units", "1 to 24 40.00 160.00",
		},
		"RAMP": {
			[]string{"discount.type", "ramp", "ramp.from", "0|3", "ramp.percent", "50|25", "duration.type", "service", "duration.count", "12"},
			`{"type":"ramp","steps":[{"from_month":0,"percent":"50"},{"from_month":3,"percent":"25"}]}`,
			"50% off, then 25% off after 3 months", "1 to 3 50.00 50.00 4 to 12 25.00 75.00 13 to 24 None 100.00",
		},
		"UNITS": {
			[]string{"discount.type", "usage", "discount.quantity", "1000", "discount.carry_over", "on"},
			`{"type":"usage","carry_over":true,"quantity":"1000"}`, "A balance of 1000 free metered units", "1 to 2 8.00 0.00 3 4.00 4.00 4 to 24 None 8.00",
		},
	} {
		typed := slices.Concat([]string{"name", "Deal", "reference", reference, "duration.type", "forever"}, c.typed)
		u.get("coupons/new").form("Save as draft", typed...).send().has(http.StatusOK, c.sentence).hasCells(c.sample)
		u.get("coupons/"+reference+"/edit").has(http.StatusOK, c.sentence).hasCells(c.sample).form("Save", "was", "").send().has(http.StatusOK, "Saved.")
		s.holds("/v1/coupons/"+reference, "discount", c.stored)
	}

	ramp := u.get("coupons/RAMP/edit").form("Save", "sample.yearly", "on", "sample.quantity", "2", "sample.price", "10")
	ramp.post("coupons/sample", ramp.values).has(http.StatusOK, "saves 75.00 EUR in 24 months").hasCells("1 75.00 165.00 2 None 240.00")
	ramp.post("coupons/sample", ramp.with("sample.quantity", "many").values).has(http.StatusOK, "must be numbers")
	ramp.post("coupons/sample", ramp.with("sample.quantity", "99999999999999999999").values).has(http.StatusOK, "no more than an invoice can hold")
}

func TestTheCouponFormMarksTheStepThatIsWrong(t *testing.T) {
	t.Parallel()
	u := newSite(t).signIn(testkit.AdminKey)
	refused := u.get("coupons/new").form("Save as draft", "name", "Deal", "discount.type", "tiers", "tiers.from", "50|50", "tiers.percent", "10|20").
		send().has(http.StatusUnprocessableEntity, "Row 2: “From quantity” must be above that of the step before.")
	if marked := refused.marked(); !slices.Equal(marked, []string{"tiers.from"}) {
		t.Errorf("marked %v", marked)
	}
	refused.form("Save as draft", "discount.type", "ramp", "ramp.from", "0", "ramp.percent", "200").
		send().has(http.StatusUnprocessableEntity, "Row 1: “Percent off” must be above 0 and at most 100.", "A ramp lasts for months of service or forever.")
}

func TestBrowserBillsTheSampleAsADealIsTyped(t *testing.T) {
	t.Parallel()
	b := newBrowser(t, newSite(t), testkit.AdminKey)
	soonShows := func(text string) {
		testkit.Eventually(t, text, func() bool { return strings.Contains(b.Text(), text) })
	}
	b.Press("Create a coupon")
	b.Screenshots("deal-blank")
	b.Fill("name", "Switching offer")
	b.Click("A locked price")
	b.Fill("discount.amounts", "20")
	b.Fill("discount.amounts.currency", "EUR")
	b.Click("Forever")
	soonShows("saves 120.00 EUR in 24 months")
	b.Screenshots("deal-price")

	b.Click("A ramp")
	b.Run(chromedp.SendKeys(chromedp.CSS(`.if-ramp [data-row]:nth-of-type(2) [name="ramp.percent"]`), "50"+kb.Tab+"3"+kb.Tab+"25"))
	soonShows("50% off, then 25% off after 3 months, forever.")
	soonShows("saves 675.00 EUR in 24 months")
	b.Screenshots("deal-ramp")
	b.Press("Save as draft")
	b.Shows("Switching offer Draft", "saves 675.00 EUR in 24 months")
	b.Screenshots("deal-saved")
}
