package domain

import (
	"fmt"
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
)

// moneyIn returns a function that makes phrases of amounts in one currency.
func moneyIn(c Currency) func(Amount) Phrase {
	return func(a Amount) Phrase { return phrase.Money(a, c) }
}

// These three word an exclusive end. For people, an end at midnight is the end of the day before.

func until(end NullTime) Phrase { return phrase.End(end, "until %s", "through %s") }
func atEnd(end NullTime) Phrase { return phrase.End(end, "at %s", "after %s") }
func asOf(end NullTime) Phrase  { return phrase.End(end, "as of %s", "as of the end of %s") }

// firstDayOrTime words a start as a request would give it: as a date if it is at midnight.
func firstDayOrTime(start NullTime, z Zone) Phrase {
	if z.AtMidnight(start.Time) {
		return phrase.Of("%s", z.Date(start.Time))
	}
	return phrase.Of("%s", start)
}

// lastDayOrTime words an exclusive end as a request would give it: as its last day if it is at midnight.
func lastDayOrTime(end NullTime, z Zone) Phrase {
	if z.AtMidnight(end.Time) {
		return phrase.Of("%s", z.Date(end.Add(-time.Nanosecond)))
	}
	return phrase.Of("%s", end)
}

// unlessEmpty formats a text, or returns nothing if the text is empty.
func unlessEmpty(format string, text NullString) string {
	if text == "" {
		return ""
	}
	return fmt.Sprintf(format, text)
}

// unlessAbsent formats a time in the words given, or returns nothing if the time is not set.
func unlessAbsent(format string, words func(NullTime) Phrase, t NullTime) Phrase {
	if t.IsZero() {
		return Phrase{}
	}
	return phrase.Of(format, words(t))
}

func kindInWords(k Kind) string {
	switch k {
	case KindAddon:
		return "add-on"
	case KindCode:
		return "promotion code"
	case KindCreditNote:
		return "credit note"
	default:
		return string(k)
	}
}
