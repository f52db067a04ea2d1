package domain

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/value"
)

const maxTaxes = 5

// maxTaxRate leaves room for any real tax, and catches most rates sent in basis points.
var maxTaxRate = decimal.NewFromInt(1000)

func validateTaxes(p *Problems, l Line) {
	checkTaxRate(p, "tax_rate", l.TaxRate)
	if l.Taxes == nil {
		return
	}
	if !l.TaxRate.IsZero() {
		p.Add("taxes", "cannot go with tax_rate; give one of the two")
	}
	taxes := *l.Taxes
	if len(taxes) == 0 || len(taxes) > maxTaxes {
		p.Add("taxes", "must have from 1 to %d taxes", maxTaxes)
		return
	}
	for i, tax := range taxes {
		p.WithinItem("taxes", i, func() {
			if p.RequireName("name", tax.Name); tax.Name != "" && slices.ContainsFunc(taxes[:i], func(earlier Tax) bool { return earlier.Name == tax.Name }) {
				p.Add("name", "is also the name of an earlier tax on this line")
			}
			if checkTaxRate(p, "rate", tax.Rate); tax.Rate.IsZero() {
				p.Add("rate", "is required")
			}
		})
	}
}

func checkTaxRate(p *Problems, field string, rate Decimal) {
	if rate.Negative() || rate.Positive() && value.Exact(rate).GreaterThan(maxTaxRate) {
		p.Add(field, "must be a percentage from 0 to %s", maxTaxRate)
	}
}

// A LineTax is what one named tax comes to on one line.
type LineTax struct {
	Tax
	Amount Amount `json:"amount"`
}

// A TaxSum is what one name and rate of tax comes to on an invoice or a credit note.
type TaxSum struct {
	Tax
	Taxable Amount `json:"taxable" doc:"The discounted amounts of the lines that have it, without any tax."`
	Amount  Amount `json:"amount"`
}

func lineTaxes(taxes []Tax, sign Amount, amounts []Amount) (named []LineTax) {
	for i, amount := range amounts {
		named = append(named, LineTax{taxes[i], sign * amount})
	}
	return named
}

// NamedTaxes lists what the credit takes back of each of the line's named taxes.
func (l LineCredit) NamedTaxes() []LineTax { return lineTaxes(l.TaxRates, +1, l.Taxes) }

// hasNamedTaxes reports whether a line names its taxes, or prorates a line that does.
func (inv *Invoice) hasNamedTaxes() bool {
	return slices.ContainsFunc(inv.Lines, func(l Line) bool { return l.Taxes != nil }) || slices.ContainsFunc(inv.Prorations, Credit.hasNamedTaxes)
}

func (c Credit) hasNamedTaxes() bool {
	return slices.ContainsFunc(c.Lines, func(l LineCredit) bool { return len(l.Taxes) > 0 })
}

// TaxesByLine lists the named taxes of each line. A proration has those of the line that it credits, below 0.
// The result is nil if no line has any.
func (inv Invoice) TaxesByLine() [][]LineTax {
	if !inv.hasNamedTaxes() {
		return nil
	}
	byLine, index := make([][]LineTax, len(inv.Lines)), inv.lineIndexes()
	for i, amounts := range inv.NamedTaxes {
		if len(amounts) > 0 {
			byLine[i] = lineTaxes(*inv.Lines[i].Taxes, +1, amounts)
		}
	}
	for _, credit := range inv.Prorations {
		for _, line := range credit.Lines {
			byLine[index[line.By]] = lineTaxes(line.TaxRates, -1, line.Taxes)
		}
	}
	return byLine
}

// TaxSums sums the invoice's named taxes by name and rate, in order of first appearance.
func (inv Invoice) TaxSums() []TaxSum {
	var t taxTally
	for i, taxes := range inv.TaxesByLine() {
		t.add(taxes, inv.LineTotal(i)-inv.LineTaxes[i])
	}
	return t.sums
}

// TaxSums is [Invoice.TaxSums] for what a credit takes back.
func (c Credit) TaxSums() []TaxSum {
	var t taxTally
	for _, line := range c.Lines {
		t.add(line.NamedTaxes(), line.Total-line.Tax)
	}
	return t.sums
}

type taxTally struct {
	sums  []TaxSum
	index map[Tax]int
}

func (t *taxTally) add(taxes []LineTax, taxable Amount) {
	for _, tax := range taxes {
		if t.index == nil {
			t.index = map[Tax]int{}
		}
		i, listed := t.index[tax.Tax]
		if !listed {
			i = len(t.sums)
			t.sums, t.index[tax.Tax] = append(t.sums, TaxSum{Tax: tax.Tax}), i
		}
		t.sums[i].Taxable += taxable
		t.sums[i].Amount += tax.Amount
	}
}

// tellTaxes gives each named tax a sentence.
func (inv Invoice) tellTaxes() (sentences []Phrase) {
	money, sums := moneyIn(inv.Currency), inv.TaxSums()
	for _, sum := range sums[:min(len(sums), mostLinesExplained)] {
		sentences = append(sentences, phrase.Of("%s at %s%% on %s is %s.", sum.Name, sum.Rate, money(sum.Taxable), money(sum.Amount)))
	}
	if more := len(sums) - mostLinesExplained; more > 0 {
		sentences = append(sentences, phrase.Of("The invoice lists %s of tax.", phrase.Counted(more, "more rate")))
	}
	return sentences
}
