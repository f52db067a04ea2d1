package wire

import (
	"errors"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/couponry/couponry/domain"
)

// A leaf reads a value that has no parts.
type leaf struct {
	kinds    string // of the JSON tokens that may carry it, as jsontext writes them
	expected string // the message for any other
	parse    func(text string) error
}

const (
	aString       = "must be a string"
	anInteger     = "must be a whole number"
	aBool         = "must be true or false"
	aDecimal      = "must be a decimal, as a string or a number"
	inMinorUnits  = "must be a whole number in minor units, such as 4999 for 49.99"
	stringKind    = `"`
	numberKind    = `0`
	boolKinds     = `tf`
	decimalsKinds = stringKind + numberKind
)

// leafOf returns the reader for v, to which target points.
func leafOf(target any, v reflect.Value) (leaf, bool) {
	switch t := target.(type) {
	case *string:
		return leaf{stringKind, aString, func(text string) error { *t = text; return nil }}, true
	case *bool:
		return leaf{boolKinds, aBool, into(t, parseBool)}, true
	case *int64:
		return leaf{numberKind, anInteger, into(t, integer[int64](anInteger))}, true
	case *domain.Amount:
		return leaf{numberKind, inMinorUnits, into(t, integer[domain.Amount](inMinorUnits))}, true
	case *domain.Decimal:
		return leaf{decimalsKinds, aDecimal, into(t, domain.ParseDecimal)}, true
	case *domain.Percent:
		return leaf{decimalsKinds, aDecimal, into(t, domain.ParsePercent)}, true
	case *domain.Currency:
		return leaf{stringKind, aString, into(t, domain.ParseCurrency)}, true
	case *domain.Moment:
		return leaf{stringKind, "must be a date or an RFC 3339 time, as a string", into(t, domain.ParseMoment)}, true
	case *domain.Date:
		return leaf{stringKind, "must be a date, as a string", into(t, domain.ParseDate)}, true
	case *domain.Zone:
		return leaf{stringKind, aString, into(t, domain.ParseZone)}, true
	case *domain.Code:
		return leaf{stringKind, aString, into(t, domain.ParseCode)}, true
	case domain.Enum:
		return leaf{stringKind, aString, func(text string) error { return setOption(v, t.Options(), text) }}, true
	}
	return leaf{}, false
}

func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}

func setOption(v reflect.Value, options []string, text string) error {
	for _, option := range options {
		if strings.EqualFold(option, strings.TrimSpace(text)) {
			v.SetString(option)
			return nil
		}
	}
	return errors.New("must be one of " + strings.Join(options, ", "))
}

func parseBool(text string) (bool, error) {
	value, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New(aBool)
	}
	return value, nil
}

// hugeNumber matches a number that is too long to parse as a decimal and is not a fraction.
var hugeNumber = regexp.MustCompile(`^-?[1-9][0-9.]*([eE]\+?[0-9]+|\.0)$`)

// integer also takes 1000.0 and 1e3, which is how floats print a whole number.
// It refuses 10.00, which is how people write ten euros.
func integer[T ~int64](expected string) func(string) (T, error) {
	return func(text string) (T, error) {
		n, err := strconv.ParseInt(text, 10, 64)
		if errors.Is(err, strconv.ErrSyntax) && (strings.HasSuffix(text, ".0") || strings.ContainsAny(text, "eE")) {
			var exact domain.Decimal
			if exact, err = domain.ParseDecimal(text); err == nil {
				n, err = strconv.ParseInt(exact.String(), 10, 64)
			} else if hugeNumber.MatchString(text) {
				err = strconv.ErrRange
			}
		}
		switch {
		case errors.Is(err, strconv.ErrRange):
			return 0, errors.New("must be within ±10^15")
		case err != nil:
			return 0, errors.New(expected)
		}
		return T(n), nil
	}
}
