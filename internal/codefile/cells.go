package codefile

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain"
)

// spreadsheetDigits is how many digits of a number a spreadsheet keeps.
const spreadsheetDigits = 15

var (
	scientific = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)
	// A whole number may have decimals that are all zero, or thousands separators that cannot be read
	// as a decimal point.
	wholeNumber  = regexp.MustCompile(`^\+?(\d+|\d{1,3}(?:[\p{Zs}'’]\d{3})+)(?:[.,]00?)?$|^(\d{1,3}(?:(?:,\d{3}){2,}|(?:\.\d{3}){2,}))$|^(\d{1,3}(?:,\d{3})+)\.00?$|^(\d{1,3}(?:\.\d{3})+),00?$`)
	oneSeparator = regexp.MustCompile(`^\d{1,3}[.,]\d{3}$`)

	errFormula = errors.New("is a formula's error, or a formula that was never calculated")
)

// identifier reads a cell in which every character matters, such as a code with leading zeros.
func (c cell) identifier() (string, error) {
	const remedy = "; format the column as text and enter it again"
	switch {
	case c.kind == errorCell:
		return "", errFormula
	case c.kind == dateCell:
		return "", errors.New("is a date, which a spreadsheet may have made of what was typed" + remedy)
	case c.kind == numberCell && len(c.text) > spreadsheetDigits, scientific.MatchString(c.text):
		return "", errors.New("is a number that a spreadsheet has rounded" + remedy)
	case c.kind == numberCell && strings.Contains(c.text, "."):
		return "", errors.New("is a number with decimals, which may not be what was typed" + remedy)
	}
	return withoutTextMarks(cmp.Or(c.shown, c.text)), nil
}

// withoutTextMarks removes the marks that people add so that a spreadsheet treats a cell as text: ="007",
// or an apostrophe before a digit or a formula's first character.
func withoutTextMarks(text string) string {
	if inner, ok := strings.CutPrefix(text, `="`); ok && strings.HasSuffix(inner, `"`) {
		return strings.TrimSuffix(inner, `"`)
	}
	if rest, ok := strings.CutPrefix(text, "'"); ok && strings.IndexAny(strings.TrimSpace(rest), "=+-@0123456789") == 0 {
		return rest
	}
	return text
}

func (c cell) code() (domain.Code, error) {
	text, err := c.identifier()
	if err != nil {
		return domain.Code{}, err
	}
	return domain.ParseCode(strings.TrimPrefix(text, "'"))
}

func (c cell) customerID() (string, error) {
	switch strings.ToUpper(c.text) {
	case "-", "N/A", "#N/A", "NA", "NULL", `\N`, "NONE", "NAN", "#REF!", "#VALUE!":
		return "", errors.New("stands for no value; leave the cell empty for any customer")
	}
	if strings.ContainsFunc(c.text, func(r rune) bool { return r == unicode.ReplacementChar || unicode.IsControl(r) }) {
		return "", errors.New("has a line break or a damaged character in it")
	}
	return c.identifier()
}

func (c cell) count() (*int64, error) {
	text := withoutTextMarks(c.text)
	if parts := wholeNumber.FindStringSubmatch(text); parts != nil && c.kind != dateCell {
		if n, err := strconv.ParseInt(folded(cmp.Or(parts[1:]...)), 10, 64); err == nil {
			return &n, nil
		}
	}
	// 1.500E+03 has all its digits. 1.23E+05 may have lost some.
	if len(text) <= spreadsheetDigits && scientific.MatchString(text) {
		if n, err := decimal.NewFromString(strings.Replace(text, ",", ".", 1)); err == nil && n.Exponent() <= 0 && n.IsInteger() {
			return new(n.IntPart()), nil
		}
	}
	if c.kind == textCell && oneSeparator.MatchString(text) {
		return nil, errors.New("is ambiguous, as the separator may mark thousands or decimals; write digits only")
	}
	return nil, errors.New("must be a whole number from 0; leave it empty for no limit")
}

func (c cell) flag() (bool, error) {
	switch strings.ToLower(c.text) {
	case "true", "yes", "y", "1":
		return true, nil
	case "false", "no", "n", "0":
		return false, nil
	}
	return false, errors.New("must be true or false")
}
