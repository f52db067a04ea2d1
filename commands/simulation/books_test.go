package simulation

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/couponry/couponry/domain"
)

// The books hold what stands of each line that is not a proration. They
// are kept from invoices and credits alone, and so check the redemptions' events too.
type books map[domain.LineRef]*standing

type standing struct {
	invoice     domain.Invoice
	index       int // of the line
	amount, tax domain.Amount
	shares      []domain.Amount // by step
	credits     domain.Amount
	void        bool
}

func (b books) read(event domain.Event) {
	switch e := event.(type) {
	case domain.InvoiceFinalized:
		for i, billed := range e.Lines {
			line := &standing{invoice: e.Invoice, index: i, amount: billed.Amount, tax: e.LineTaxes[i]}
			for _, step := range e.Steps {
				line.shares = append(line.shares, step.ShareOf(i))
			}
			if billed.Credits == nil {
				b[domain.LineRef{InvoiceID: e.ID, LineID: billed.ID}] = line
			}
		}
	case domain.InvoiceVoided:
		for ref, line := range b {
			line.void = line.void || ref.InvoiceID == string(e.InvoiceID)
		}
	case domain.CreditEvent:
		credit, sign := e.Change()
		for _, part := range credit.Lines {
			line := b[domain.LineRef{InvoiceID: string(credit.InvoiceID), LineID: part.LineID}]
			line.amount, line.tax, line.credits = line.amount-sign*part.Amount, line.tax-sign*part.Tax, line.credits+sign
			for step, share := range part.Shares {
				if part.Steps != nil {
					step = part.Steps[step]
				}
				line.shares[step] -= sign * share
			}
		}
	}
}

// check holds after every command.
func (b books) check(tallies map[string]*tally) error {
	spent := map[string]int64{} // by coupon, by discount, and by a coupon's customer and month
	monthsOf, unitsOf := map[string][]string{}, map[string]float64{}
	for ref, line := range b {
		if err := line.check(); err != nil {
			return fmt.Errorf("line %s of invoice %s %w", ref.LineID, ref.InvoiceID, err)
		}
		for i, step := range line.invoice.Steps {
			if line.void || step.ShareOf(line.index) == 0 {
				continue
			}
			month := fmt.Sprint(step.CouponID, " of ", line.invoice.CustomerID, line.invoice.SubscriptionID, step.SubscriptionID, " in ", line.invoice.TimeZone.Days(line.invoice.BillingPeriod))
			for _, key := range []string{step.CouponID, step.DiscountID, month} {
				spent[key] += int64(line.shares[i])
			}
			if !slices.Contains(monthsOf[step.DiscountID], month) {
				monthsOf[step.DiscountID] = append(monthsOf[step.DiscountID], month)
			}
			if step.Units != nil {
				taken, _ := strconv.ParseFloat(step.UnitsOf(line.index).String(), 64)
				unitsOf[step.DiscountID] += taken * float64(line.shares[i]) / float64(step.ShareOf(line.index))
			}
			switch coupon := tallies[step.CouponID].reference; {
			case coupon == "MONTHLY" && spent[month] > allowance:
				return fmt.Errorf("%s has taken off %d", month, spent[month])
			case coupon == "BALANCE" && spent[step.DiscountID] > balance:
				return fmt.Errorf("the balance %s has taken off %d", step.DiscountID, spent[step.DiscountID])
			case coupon == "UNITS" && unitsOf[step.DiscountID] > unitBalance+0.001: // credits give units back to six places
				return fmt.Errorf("the balance %s has made %v units free", step.DiscountID, unitsOf[step.DiscountID])
			case coupon == "PRICE" && line.invoice.Lines[line.index].Amount-step.ShareOf(line.index) != lineUnits*lockedPrice:
				return fmt.Errorf("the price %s took %d off %d", step.DiscountID, step.ShareOf(line.index), line.invoice.Lines[line.index].Amount)
			case percentOfLine[coupon] > 0 && !line.tookPercent(i, percentOfLine[coupon]):
				return fmt.Errorf("%s took %d off line %s of invoice %s", coupon, step.ShareOf(line.index), ref.LineID, ref.InvoiceID)
			case coupon == "ATTACH" && len(monthsOf[step.DiscountID]) > cycles:
				return fmt.Errorf("%s has lasted for %v", step.DiscountID, monthsOf[step.DiscountID])
			}
		}
	}
	for id, t := range tallies {
		if t.spent != spent[id] {
			return fmt.Errorf("%s has spent %d, and its grants less reversals are %d", t.reference, t.spent, spent[id])
		}
	}
	return nil
}

// tookPercent reports whether a step took a percentage, to the nearest unit, of what the earlier steps left of the line.
func (s *standing) tookPercent(step int, percent domain.Amount) bool {
	left := s.invoice.Lines[s.index].Amount
	for _, earlier := range s.invoice.Steps[:step] {
		left -= earlier.ShareOf(s.index)
	}
	return s.invoice.Steps[step].ShareOf(s.index) == (left*percent+50)/100
}

func (s *standing) check() error {
	paid := s.amount
	for _, share := range s.shares {
		paid -= share
	}
	switch {
	case s.void && s.credits != 0:
		return fmt.Errorf("is void with %d credits standing", s.credits)
	case slices.Min(append([]domain.Amount{s.amount, s.tax, paid}, s.shares...)) < 0:
		return fmt.Errorf("has refunded more than it charged: %d stands with the shares %v and the tax %d", s.amount, s.shares, s.tax)
	case s.amount == 0 && s.tax != 0:
		return fmt.Errorf("is wholly credited but for %d of tax", s.tax)
	}
	return nil
}
