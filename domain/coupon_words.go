package domain

import (
	"cmp"

	"github.com/couponry/couponry/domain/internal/phrase"
)

func (l Limits) inWords() Phrase {
	var caps []Phrase
	if l.Attachments != nil {
		caps = append(caps, phrase.Text(phrase.Counted(*l.Attachments, "attachment")))
	}
	if l.AttachmentsPerCustomer != nil {
		caps = append(caps, phrase.Of("%s per customer", phrase.Counted(*l.AttachmentsPerCustomer, "attachment")))
	}
	if l.Redemptions != nil {
		caps = append(caps, phrase.Text(phrase.Counted(*l.Redemptions, "redemption")))
	}
	if len(l.Budget) > 0 {
		var amounts []Phrase
		for _, c := range l.Budget.Currencies() {
			amounts = append(amounts, phrase.Money(l.Budget[c], c))
		}
		caps = append(caps, phrase.Of("a budget of %s", phrase.SeriesOf(amounts, "and")))
	}
	return cmp.Or(phrase.SeriesOf(caps, "and"), phrase.Text("none"))
}
