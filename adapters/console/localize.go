package console

import (
	"errors"
	"regexp"
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
)

const utcTime = `\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ`

// timePhrase matches a time in one of the domain's sentences, with the words before it. It matches
// quotations too, so that a time which a user wrote inside one is passed over.
var timePhrase = regexp.MustCompile(`“[^”]*”|"[^"]*"` +
	`|the expiry from (` + utcTime + `|none) to (` + utcTime + `|none)` +
	`|\b(until|end at|expired at|as of|at|before|from|to|coupon's,) (` + utcTime + `)`)

// beforeLastDay replaces the words that lead to an exclusive end, for when it is shown as the day before.
var beforeLastDay = map[string]string{"until": "through", "end at": "end after", "expired at": "expired after", "as of": "as of the end of"}

// Localized rewrites a sentence that was written for the API, whose times are in UTC and whose ends are
// exclusive. It shows them as the forms do: in the ledger's zone, and with the last day included.
func (v *visit) Localized(sentence string) string {
	return timePhrase.ReplaceAllStringFunc(sentence, func(phrase string) string {
		parts := timePhrase.FindStringSubmatch(phrase)
		oldExpiry, newExpiry, lead := parts[1], parts[2], parts[3]
		if oldExpiry != "" {
			return "the last day from " + v.lastDay(oldExpiry) + " to " + v.lastDay(newExpiry)
		}
		t, err := time.Parse(time.RFC3339, parts[4])
		switch {
		case err != nil:
			return phrase
		case v.Zone.AtMidnight(t) && beforeLastDay[lead] != "":
			return beforeLastDay[lead] + " " + v.Through(t)
		case v.Zone.AtMidnight(t) && lead != "at":
			return lead + " " + v.Date(t)
		}
		return lead + " " + v.Time(t)
	})
}

// lastDay is [visit.Through] for an end that is written as text, or is the word "none".
func (v *visit) lastDay(end string) string {
	if t, err := time.Parse(time.RFC3339, end); err == nil {
		return v.Through(t)
	}
	return end
}

// localizedRefusal returns a copy of a refusal, with its messages localized.
func (v *visit) localizedRefusal(err error) error {
	refusal, refused := errors.AsType[*domain.Refusal](err)
	if !refused {
		return err
	}
	local := *refusal
	local.Detail, local.Fields = v.Localized(local.Detail), slices.Clone(local.Fields)
	for i, problem := range local.Fields {
		local.Fields[i].Message = v.Localized(problem.Message)
	}
	return &local
}
