package domain

// amountOffer takes a fixed sum off. Any part that cannot be used is lost.
type amountOffer struct{}

func (amountOffer) fields(o Offer) []field {
	return []field{{"amounts", len(o.Amounts) > 0}, {"carry_over", o.CarryOver}}
}

func (amountOffer) validate(o Offer, p *Problems) {
	if len(o.Amounts) == 0 {
		p.Add("amounts", `is required, as in {"EUR": 1000}`)
	}
	p.amounts("amounts", o.Amounts, 1)
}

func (amountOffer) inWords(o Offer) string { return o.Amounts.inWords("or") + " off" }

func (amountOffer) meteredOnly() bool { return false }

func (amountOffer) workOut(s *pricer, c *candidate, w *working) {
	w.wanted = c.terms.Offer.Amounts[s.Currency]
	if balance, carried := c.discount.Balance[s.Currency]; carried {
		w.wanted = balance
	}
}

func (amountOffer) explain(step ExplainedStep, c Currency) string {
	return ", and the offer is " + c.Format(step.Rounded) + "."
}
