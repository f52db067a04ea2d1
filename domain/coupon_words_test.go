package domain_test

import (
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/domain"
)

func TestTermsReadBackAsOneSentence(t *testing.T) {
	for want, stored := range map[string]string{
		"25% off, up to 50.00 EUR or 700 JPY a billing period, for 3 months.": `{"discount": {"type": "percent", "percent": "25", "max_amounts": {"JPY": 700, "EUR": 5000}},
			"duration": {"type": "period", "count": 3, "unit": "month"}}`,
		"1.500 KWD off, for one invoice, when the subtotal is at least 20.000 KWD.": `{"discount": {"type": "amount", "amounts": {"KWD": 1500}},
			"duration": {"type": "once"}, "minimum_subtotal": {"KWD": 20000}}`,
		"A balance of 100.00 USD that carries over, until it is spent.": `{"discount": {"type": "amount", "amounts": {"USD": 10000}, "carry_over": true},
			"duration": {"type": "forever"}}`,
		"1000 free metered units, for 1 billing period, on plan a, b or c and component calls.": `{"discount": {"type": "usage", "quantity": "1000"},
			"duration": {"type": "cycles", "count": 1}, "applies_to": {"plans": ["a", "b", "c"], "components": ["calls"]}}`,
		"12.5% off, for 1 week including the end date, on product 1, 2, 3, 4, 5, 6, 7, 8 or 2 more.": `{"discount": {"type": "percent", "percent": "12.5"},
			"duration": {"type": "period", "count": 1, "unit": "week", "include_end_date": true},
			"applies_to": {"products": ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"]}}`,
		"100% off, forever.": `{"discount": {"type": "percent", "percent": "100"}, "duration": {"type": "forever"}}`,
	} {
		var terms domain.Terms
		if err := json.Unmarshal([]byte(stored), &terms); err != nil {
			t.Fatal(err)
		}
		if got := terms.Sentence(); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
