package domain

// A Customer is what the ledger knows of a customer. Customers need no registration.
type Customer struct {
	// Partner is set if that partner introduced the customer and made all their subscriptions.
	Partner string `json:"partner,omitzero"`
	// Invoices counts those that are not void.
	Invoices int64 `json:"invoices,omitzero"`
}

// Evolve folds in an event that names the customer; known is false for the first.
func (c Customer) Evolve(event Event, known bool) Customer {
	switch e := event.(type) {
	case SubscriptionCreated:
		if !known {
			c.Partner = string(e.Partner)
		} else if c.Partner != string(e.Partner) {
			c.Partner = ""
		}
	case InvoiceFinalized:
		c.Invoices++
	case InvoiceVoided:
		c.Invoices--
	}
	return c
}
