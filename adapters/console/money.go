package console

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain"
)

const maxNumberLength = 40

var (
	// The ways to write a number. Each has its whole part, then its fraction.
	numberForms = []*regexp.Regexp{
		regexp.MustCompile(`^(\d*)(?:[.,](\d+))?$`),
		regexp.MustCompile(`^([1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$`),
		regexp.MustCompile(`^([1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$`),
		regexp.MustCompile(`^([1-9]\d{0,2}(?:[\p{Zs}'’]\d{3})+)(?:[.,](\d+))?$`),
	}
	// ambiguous matches a number such as 1,000, which is a thousand in some countries and one in others.
	ambiguous = regexp.MustCompile(`^([1-9]\d{0,2})([.,])(\d{3})$`)
	notDigit  = regexp.MustCompile(`\D`)
)

// plainNumber rewrites a number as people type it (1,234.50 or 1.234,50 or
// 1 234,5) with a point and no grouping. It guesses nothing: 1,000 is refused,
// and so is 1.000 unless three decimal places are usual for the field.
func plainNumber(text string, threePlaces bool) (string, error) {
	sign := ""
	digits := strings.TrimLeft(text, "-−")
	if text == "-"+digits || text == "−"+digits {
		sign = "-"
	} else if digits != text {
		digits = ""
	}
	if m := ambiguous.FindStringSubmatch(digits); m != nil && (m[2] == "," || !threePlaces) {
		small := strings.TrimSuffix(strings.TrimRight(m[1]+"."+m[3], "0"), ".")
		return "", fmt.Errorf("%s is ambiguous: it could mean %s or %s; write it without a thousands separator", text, sign+m[1]+m[3], sign+small)
	}
	for _, form := range numberForms {
		if m := form.FindStringSubmatch(digits); m != nil && digits != "" && len(digits) <= maxNumberLength {
			return strings.TrimSuffix(sign+"0"+notDigit.ReplaceAllString(m[1], "")+"."+m[2], "."), nil
		}
	}
	return "", errors.New("must be a number, such as 12 or 12.50")
}

// parseMoney reads an amount in ordinary units, exactly. It may carry the currency's symbol or code.
func parseMoney(text string, currency domain.Currency) (domain.Amount, error) {
	number, meant := cutCurrency(text)
	if meant != nil && !currency.IsZero() && !slices.Contains(meant, currency) {
		return 0, fmt.Errorf("%s is not in %s, and currencies are never converted", text, currency)
	}
	if withoutPercentSign(text) != text {
		return 0, errors.New("must be an amount of money, not a percentage")
	}
	number, err := plainNumber(number, currency.Digits() >= 3)
	if err != nil {
		return 0, err
	}
	minor := decimal.RequireFromString(number).Shift(currency.Digits())
	switch {
	case !minor.IsInteger() && currency.Digits() == 0:
		return 0, fmt.Errorf("%s has no decimal places, so %s is not an amount", currency, text)
	case !minor.IsInteger():
		return 0, fmt.Errorf("%s has %d decimal places, so %s is not an amount", currency, currency.Digits(), text)
	case minor.Abs().GreaterThan(decimal.NewFromInt(int64(domain.MaxAmount))):
		return 0, fmt.Errorf("must be at most %s", money(domain.MaxAmount, currency))
	}
	return domain.Amount(minor.IntPart()), nil
}

// percentage lets a parser of the domain's decimals read a rate as people type it.
func percentage[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (value T, err error) {
		if text, err = plainNumber(withoutPercentSign(text), true); err != nil {
			return value, err
		}
		return parse(text)
	}
}

// withoutPercentSign takes the sign off the end of a rate, or off its start as Turkish has it.
func withoutPercentSign(text string) string {
	text = strings.ReplaceAll(text, "％", "%")
	if rate, found := strings.CutSuffix(text, "%"); found {
		return strings.TrimSpace(rate)
	}
	return strings.TrimSpace(strings.TrimPrefix(text, "%"))
}

// parseQuantity reads a number of units. It reads 1.125 as a fraction. It refuses 2.500, because
// many people write 2500 that way, and 2.5 needs no trailing zeros.
func parseQuantity(text string) (domain.Decimal, error) {
	number, err := plainNumber(text, !strings.HasSuffix(text, "0"))
	if err != nil {
		return domain.Decimal{}, err
	}
	return domain.ParseDecimal(number)
}

// ordinaryUnits writes an amount as parseMoney reads it: 1234.50.
func ordinaryUnits(amount domain.Amount, currency domain.Currency) string {
	return decimal.New(int64(amount), -currency.Digits()).StringFixed(currency.Digits())
}

// figure writes a whole number of minor units for reading: 1,234.50. It takes
// an Amount, a Total or a count, or a pointer to one.
func figure(minor any, currency domain.Currency) string {
	return grouped(decimal.RequireFromString(digitsOf(minor)).Shift(-currency.Digits()).StringFixed(currency.Digits()))
}

// money is figure with the currency: 1,234.50 EUR.
func money(minor any, currency domain.Currency) string {
	return figure(minor, currency) + "\u00a0" + currency.String()
}

// negated lets a template show what is taken off as a negative amount.
func negated(amount domain.Amount) domain.Amount { return -amount }

// digitsOf prints a number from a template. The number may be a pointer, if it is optional.
func digitsOf(number any) string { return fmt.Sprint(reflect.Indirect(reflect.ValueOf(number))) }

// grouped puts commas between the thousands of a plain number.
func grouped(number any) string {
	digits, negative := strings.CutPrefix(digitsOf(number), "-")
	whole, _, _ := strings.Cut(digits, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if negative {
		return "−" + digits
	}
	return digits
}
