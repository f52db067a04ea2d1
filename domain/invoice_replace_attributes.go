package domain

// pastAttributes is a look-up for the attributes that a subscription had when an invoice was finalized.
// It reports false if they have not been edited since.
type pastAttributes interface {
	AttributesAtInvoice(subscriptionID, invoiceID string) (_ *Attributes, edited bool)
}

// An attributesThenState shows each subscription with the attributes that it had when an invoice was finalized.
type attributesThenState struct {
	FullState
	past      pastAttributes
	invoiceID string
}

// withAttributesOf returns the state in which to add a forgotten code to an invoice. The invoice
// records only the attributes that its own discounts read, and the code may read others.
func withAttributesOf(s State, invoice Invoice) State {
	past, found := lookUp[pastAttributes](s)
	if !found {
		return s
	}
	// A copy that was made for an earlier forgotten code has the attributes of its original. Only its void has a reason.
	for range maxDiscounts {
		if voiding, _ := s.Voiding(invoice.Replaces); voiding.Reason == "" {
			break
		}
		invoice, _ = s.Invoice(invoice.Replaces)
	}
	return attributesThenState{Full(s), past, invoice.ID}
}

func (s attributesThenState) Subscription(id string) (Subscription, bool) {
	subscription, found := s.FullState.Subscription(id)
	if then, edited := s.past.AttributesAtInvoice(id, s.invoiceID); edited {
		subscription.Attributes = then
	}
	return subscription, found
}
