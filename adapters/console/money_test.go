package console

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/couponry/couponry/domain"
)

func currency(code string) domain.Currency {
	c, _ := domain.ParseCurrency(code)
	return c
}

func TestMoneyIsReadAsPeopleTypeIt(t *testing.T) {
	t.Parallel()
	for code, cases := range map[string]map[string]domain.Amount{
		"EUR": {
			"10": 1000, "10.00": 1000, "10,00": 1000, "10,5": 1050, ".5": 50, "0.29": 29, "19.99": 1999, "-4,20": -420, "−4.20": -420, "0,100": 10,
			"1,234.50": 123450, "1.234,50": 123450, "1 234,50": 123450, "1\u202f234": 123400, "1'234.50": 123450, "1,000,000": 1e8, "1.000.000": 1e8,
			"9999999999999.99": 1e15 - 1,
			"€12.50":           1250, "12,50 €": 1250, "1 234,50\u00a0€": 123450, "EUR 12.50": 1250, "12.50eur": 1250, "-€4.20": -420, "€-4.20": -420, "€.5": 50,
		},
		"JPY": {"1000": 1000, "¥1000": 1000, "1 000": 1000, "1000.00": 1000, "1,000,000": 1e6},
		"USD": {"$5": 500, "US$5": 500}, "CAD": {"$5": 500, "CA$5": 500}, "GBP": {"£5": 500}, "PLN": {"5 zł": 500},
		"KWD": {"1.250": 1250, "1,25": 1250, "1,000.005": 1000005},
	} {
		for text, want := range cases {
			if got, err := parseMoney(text, currency(code)); got != want || err != nil {
				t.Errorf("%s %s: got %d, %v; want %d", text, code, got, err, want)
			}
		}
	}
}

func TestUnclearMoneyIsRefusedByName(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ text, code, want string }{
		{"1,000", "EUR", "1,000 is ambiguous: it could mean 1000 or 1;"},
		{"10.500", "EUR", "10.500 is ambiguous: it could mean 10500 or 10.5;"},
		{"100,000", "JPY", "100,000 is ambiguous: it could mean 100000 or 100;"},
		{"1,250", "KWD", "ambiguous"},
		{"€12.50", "USD", "€12.50 is not in USD"}, {"5 USD", "CAD", "5 USD is not in CAD"}, {"US$5", "CAD", "not in CAD"},
		{"€1,000", "EUR", "ambiguous"}, {"25%", "EUR", "not a percentage"},
		{"€", "EUR", "must be a number"}, {"€5€", "EUR", "must be a number"}, {"5k", "EUR", "must be a number"}, {"-€-5", "EUR", "must be a number"},
		{"0.005", "EUR", "EUR has 2 decimal places"},
		{"10.5", "JPY", "JPY has no decimal places"},
		{"10000000000000.01", "EUR", "must be at most"},
		{"1,00,0", "EUR", "must be a number"}, {"1,000,00", "EUR", "must be a number"}, {"1e3", "EUR", "must be a number"},
		{"10 00", "EUR", "must be a number"}, {"--1", "EUR", "must be a number"}, {"-", "EUR", "must be a number"}, {".", "EUR", "must be a number"},
		{strings.Repeat("9", 500), "EUR", "must be a number"},
	} {
		if got, err := parseMoney(c.text, currency(c.code)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20s %s: got %d, %v; want %q", c.text, c.code, got, err, c.want)
		}
	}
}

func TestARateMayHaveItsSign(t *testing.T) {
	t.Parallel()
	parse := percentage(domain.ParsePercent)
	for _, text := range []string{"12.5", "12.5%", "12,5 %", "12,5\u202f%", "%12,5", "12.5％"} {
		if got, err := parse(text); got.String() != "12.5" || err != nil {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
	for _, text := range []string{"%", "%5%", "5%%", "€5"} {
		if got, err := parse(text); err == nil {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestAnAmountThatAFormShowsReadsBackTheSame(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	for _, code := range []string{"EUR", "JPY", "KWD"} {
		for bound := int64(10); bound <= int64(domain.MaxAmount); bound *= 10 {
			for range 50 {
				amount := domain.Amount(random.Int64N(2*bound+1) - bound)
				if got, err := parseMoney(ordinaryUnits(amount, currency(code)), currency(code)); got != amount || err != nil {
					t.Fatalf("%d %s: got %d, %v", amount, code, got, err)
				}
			}
		}
	}
}

func FuzzMoney(f *testing.F) {
	for _, text := range []string{"10", "1,234.50", "1.234,50", "1 234,5", "−0,5", "1.000", "1e3", ".", "--1", "-€1,5", "5 eur"} {
		f.Add(text)
	}
	significant := func(text string) string { return strings.Trim(notDigit.ReplaceAllString(text, ""), "0") }
	f.Fuzz(func(t *testing.T, text string) {
		for _, code := range []string{"EUR", "JPY", "KWD"} {
			amount, err := parseMoney(text, currency(code))
			if err != nil {
				continue
			}
			shown := ordinaryUnits(amount, currency(code))
			if again, err := parseMoney(shown, currency(code)); again != amount || err != nil || significant(shown) != significant(text) {
				t.Errorf("%q is read as %s %s, and that as %d, %v", text, shown, code, again, err)
			}
		}
	})
}
