package domain

// balanceOffer is a sum that lasts over invoices until it is spent.
type balanceOffer struct{ amountOffer }

func (balanceOffer) inWords(o Offer) string {
	return "A balance of " + o.Amounts.inWords("or") + " that carries over"
}

func (balanceOffer) explain(step ExplainedStep, c Currency) string {
	return ", and the balance stood at " + c.Format(step.Rounded) + "."
}
