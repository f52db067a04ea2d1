package domain

import "fmt"

// percentOffer takes a percentage off, up to an optional maximum.
type percentOffer struct{}

func (percentOffer) fields(o Offer) []field {
	return []field{{"percent", !o.Percent.IsZero()}, {"max_amounts", len(o.MaxAmounts) > 0}}
}

func (percentOffer) validate(o Offer, p *Problems) {
	if o.Percent.IsZero() {
		p.Add("percent", "is required")
	}
	p.amounts("max_amounts", o.MaxAmounts, 1)
}

func (percentOffer) inWords(o Offer) string {
	if len(o.MaxAmounts) > 0 {
		return fmt.Sprintf("%s%% off, up to %s an invoice", o.Percent, o.MaxAmounts.inWords("or"))
	}
	return fmt.Sprintf("%s%% off", o.Percent)
}

func (percentOffer) meteredOnly() bool { return false }

func (percentOffer) workOut(_ *pricer, c *candidate, w *working) {
	w.wanted = w.base.scaled(c.terms.Offer.Percent.value(), hundred)
}

func (percentOffer) explain(step ExplainedStep, c Currency) string {
	rate, exact := step.Terms.Offer.Percent, step.Unrounded.value()
	if exact.IsInteger() {
		return fmt.Sprintf("; %s%% of that is %s.", rate, c.Format(step.Rounded))
	}
	return fmt.Sprintf("; %s%% of that is %s %s, rounded to %s.", rate, exact.Shift(-c.Digits()), c, c.Format(step.Rounded))
}
