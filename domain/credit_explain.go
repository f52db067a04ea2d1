package domain

import (
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/value"
)

// mostLinesExplained bounds the lines that a text names. The data beside it lists them all.
const mostLinesExplained = 10

// An ExplainedCredit says how a credit was worked out.
type ExplainedCredit struct {
	CreditSource
	Credit
	Sentences []string `json:"sentences"`

	phrases []Phrase `json:"-"`
}

// In returns a copy of the explanation with its dates, times and money written in a style.
func (x ExplainedCredit) In(style Style) ExplainedCredit {
	x.Sentences = phrase.RewordAll(x.Sentences, x.phrases, style)
	return x
}

// ExplainCreditNote reads a credit note's recorded figures back. coupon returns a coupon by its id.
func ExplainCreditNote(note CreditNote, coupon func(id string) Coupon) ExplainedCredit {
	opening := phrase.Of("Credit note %s, dated %s, gives %s back on invoice %s: “%s”.",
		note.ID, note.day(), phrase.Money(note.Total, note.Currency), note.InvoiceID, note.Reason)
	phrases := append([]Phrase{opening}, note.sentences(coupon)...)
	if !note.VoidedAt.IsZero() {
		phrases = append(phrases, phrase.Of("It was voided at %s.", note.VoidedAt))
	}
	return ExplainedCredit{note.source(), note.Credit, phrase.Strings(phrases), phrases}
}

// ExplainProration reads back the credit that a later invoice made against an earlier one.
func ExplainProration(credit Credit, laterID string, coupon func(id string) Coupon) ExplainedCredit {
	opening := phrase.Of("Invoice %s takes back part of invoice %s, at the price that was paid, before any discount of its own.", laterID, credit.InvoiceID)
	phrases := append([]Phrase{opening}, credit.sentences(coupon)...)
	return ExplainedCredit{CreditSource{ProratedBy: NullString(laterID)}, credit, phrase.Strings(phrases), phrases}
}

// WithCredits adds to an invoice's explanation the credits that were made against it later.
func (x Explanation) WithCredits(credits []ExplainedCredit) Explanation {
	x.Credits, x.Sentences, x.phrases = credits, slices.Clip(x.Sentences), slices.Clip(x.phrases)
	for _, credit := range credits {
		x.Sentences, x.phrases = append(x.Sentences, credit.Sentences...), append(x.phrases, credit.phrases...)
	}
	return x
}

func (c Credit) sentences(coupon func(id string) Coupon) (sentences []Phrase) {
	for _, line := range c.Lines[:min(len(c.Lines), mostLinesExplained)] {
		sentences = append(sentences, c.tellLine(line, coupon)...)
	}
	if more := len(c.Lines) - mostLinesExplained; more > 0 {
		sentences = append(sentences, phrase.Of("The same was done for %s.", phrase.Counted(more, "more line")))
	}
	return sentences
}

func (c Credit) tellLine(line LineCredit, coupon func(id string) Coupon) []Phrase {
	money := moneyIn(c.Currency)
	part, whole := line.Amount, line.Standing.Amount
	sentences := []Phrase{phrase.Of("Of line %s, %s stood and %s is taken back.", line.LineID, money(whole), money(part))}
	for n, share := range line.Standing.Shares {
		step, back := line.stepAt(n), line.Shares[n]
		if share == 0 {
			continue
		}
		how := phrase.Of("in the proportion of %s to %s", money(part), money(whole))
		if whole == 0 || back != value.Scaled(share, value.Exact(part), value.Exact(whole)) {
			how = phrase.Text("by the days credited that are inside its window of service")
			if c.isRamp(step, coupon) {
				how = phrase.Of("%s, each weighted by its step's rate", how)
			}
		}
		sentences = append(sentences, phrase.Of("%s stood at %s there, of which %s is reversed, %s.", c.discountName(step, coupon), money(share), money(back), how))
		part, whole = part-back, whole-share
	}
	for i, tax := range line.NamedTaxes() {
		sentences = append(sentences, phrase.Of("Its %s stood at %s, of which %s is reversed, in the proportion of %s to %s.",
			tax.Name, money(line.Standing.Taxes[i]), money(tax.Amount), money(part), money(whole)))
	}
	if line.Standing.Tax != 0 && len(line.Taxes) == 0 {
		sentences = append(sentences, phrase.Of("Its tax stood at %s, of which %s is reversed, in the proportion of %s to %s.",
			money(line.Standing.Tax), money(line.Tax), money(part), money(whole)))
	}
	return append(sentences, phrase.Of("That comes to %s.", money(line.Total)))
}

func (c Credit) discountName(step int, coupon func(id string) Coupon) string {
	i := slices.IndexFunc(c.Reversed, func(r Reversed) bool { return r.Step == step })
	switch {
	case i < 0:
		return fmt.Sprintf("The discount of step %d", step+1)
	case c.Reversed[i].CouponID == "":
		return "A one-off discount" + unlessEmpty(", “%s”,", NullString(c.Reversed[i].Description))
	}
	return "Coupon “" + coupon(string(c.Reversed[i].CouponID)).Name + "”"
}

func (c Credit) isRamp(step int, coupon func(id string) Coupon) bool {
	return slices.ContainsFunc(c.Reversed, func(r Reversed) bool {
		return r.Step == step && r.CouponID != "" && coupon(string(r.CouponID)).Offer.Type == Ramp
	})
}
