package domain

import (
	"cmp"

	"github.com/shopspring/decimal"
)

// perUnitOffer takes a sum off each unit of a line, such as each seat.
type perUnitOffer struct{ amountOffer }

func (k perUnitOffer) validate(o Offer, p *Problems) {
	if k.amountOffer.validate(o, p); o.CarryOver {
		p.Add("per_unit", "cannot go with carry_over")
	}
}

func (perUnitOffer) inWords(o Offer) string { return o.Amounts.inWords("or") + " off each unit" }

func (perUnitOffer) allowance(Offer, Currency) (Amount, bool) { return 0, false }

// workOut gives a line for part of the billing period that part of the sum. The shares follow what each line yields.
func (perUnitOffer) workOut(s *pricer, _ *candidate, step *Step, w *working) {
	period := s.BillingPeriod.days(s.TimeZone)
	for _, i := range w.Lines {
		if s.left[i] <= 0 {
			continue
		}
		yield := step.Offer.Amounts[s.Currency].decimal().Mul(cmp.Or(s.Lines[i].Quantity, Decimal{"1"}).value())
		if days := s.lineDays(i, s.TimeZone).count(); days < period.count() {
			yield = yield.Mul(decimal.NewFromInt(days)).DivRound(decimal.NewFromInt(period.count()), 0)
		}
		w.weights[i] = Amount(decimal.Min(yield.Round(0), s.left[i].decimal()).IntPart())
		w.Wanted += w.weights[i]
	}
}

func (perUnitOffer) explain(inv Invoice, o Offer, p ExplainedPeriod) string {
	money := inv.Currency.Format
	return "; " + money(o.Amounts[inv.Currency]) + " for each unit, for the part of the billing period that each line covers, comes to " + money(p.Rounded) + "."
}
