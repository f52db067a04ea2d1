package domain

import (
	"fmt"
	"slices"
)

// A LineRef names a line of an earlier invoice.
type LineRef struct {
	InvoiceID string `json:"invoice_id"`
	LineID    string `json:"line_id"`
}

func (b Bill) hasProrations() bool {
	return slices.ContainsFunc(b.Lines, func(l Line) bool { return l.Credits != nil })
}

// prorated is the sum of the proration lines.
func (b Bill) prorated() (sum Amount) {
	for _, line := range b.Lines {
		if line.Credits != nil {
			sum += line.Amount
		}
	}
	return sum
}

// prorate makes the credits that the invoice's lines ask for, one for each earlier invoice.
func (inv *Invoice) prorate(w *workingState) error {
	var credits []*crediting
	for n, line := range inv.Lines {
		if line.Credits == nil {
			continue
		}
		at := slices.IndexFunc(credits, func(c *crediting) bool { return c.invoice.ID == line.Credits.InvoiceID })
		if at < 0 {
			c, err := beginCredit(w, line.Credits.InvoiceID)
			if err != nil {
				return err
			}
			at, credits = len(credits), append(credits, c)
		}
		if err := inv.prorateLine(n, credits[at]); err != nil {
			return err
		}
	}
	for _, c := range credits {
		credit := c.credit()
		inv.Prorations = append(inv.Prorations, credit)
		proration := inv.proration(credit)
		w.record(InvoiceProrated{proration})
		w.giveBack(c.invoice.redemptionCredits(credit, proration.source()), inv.FinalizedAt)
	}
	return nil
}

func (inv *Invoice) prorateLine(n int, c *crediting) error {
	line, earlier := inv.Lines[n], &c.invoice
	i, err := c.find(line.Credits.LineID)
	switch {
	case err != nil:
		return err
	case earlier.CustomerID != inv.CustomerID:
		return Refuse(WrongCustomer, "line %q credits invoice %q, which is another customer's", line.ID, earlier.ID)
	case earlier.Currency != inv.Currency:
		return Refuse(CurrencyMismatch, "line %q credits invoice %q, which is in %s, and currencies are never converted", line.ID, earlier.ID, earlier.Currency)
	case earlier.TaxInclusive != inv.TaxInclusive:
		return InvalidField("tax_inclusive", "must be %t, as on invoice %q, which line %q credits", earlier.TaxInclusive, earlier.ID, line.ID)
	case earlier.Lines[i].Amount <= 0:
		return InvalidField(fmt.Sprintf("lines[%d].credits.line_id", n), "must name a line with a positive amount")
	}
	taken, err := c.take(i, -line.Amount, line.Period)
	if err == nil {
		taken.By = line.ID
	}
	return err
}

func (inv *Invoice) proration(credit Credit) Proration {
	return Proration{credit, inv.ID, inv.IssuedAt}
}

// addProrations gives each proration line the discount and the tax that it reverses.
func (inv *Invoice) addProrations() {
	index := inv.lineIndexes()
	for _, credit := range inv.Prorations {
		for _, line := range credit.Lines {
			inv.LineDiscounts[index[line.By]], inv.LineTaxes[index[line.By]] = -line.Discount, -line.Tax
		}
	}
	inv.sum(inv.TaxInclusive)
}

// voidProrations undoes the invoice's credits.
func (inv *Invoice) voidProrations(w *workingState) {
	for _, credit := range inv.Prorations {
		earlier, _ := w.Invoice(string(credit.InvoiceID))
		proration := inv.proration(credit)
		w.record(ProrationVoided{proration})
		w.takeAgain(earlier.redemptionCredits(credit, proration.source()))
	}
}
