package projections

import "github.com/couponry/couponry/domain"

var customerSchema = []string{lookupTable("customers")}

type customerView struct{ customers *table[domain.Customer] }

func (s *Snapshot) openCustomers() {
	s.customers = newTable[domain.Customer](s, "customers", rememberMany)
}

func (s *Snapshot) foldCustomers(event domain.Event) {
	var id string
	switch e := event.(type) {
	case domain.SubscriptionCreated:
		id = e.CustomerID
	case domain.DiscountApplied:
		id = e.CustomerID
	case domain.InvoiceFinalized:
		id = e.CustomerID
	case domain.InvoiceVoided:
		id = e.CustomerID
	case domain.CodeCreated:
		id = string(e.CustomerID)
	case domain.CodesCreated:
		id = string(e.CustomerID)
	case domain.CodeUpdated:
		id = string(e.CustomerID)
	}
	if id == "" {
		return
	}
	before, known := s.customers.get(id)
	if after := before.Evolve(event, known); !known || after != before {
		s.customers.put(id, after)
	}
}

// Customer implements [domain.State].
func (s *Snapshot) Customer(id string) (domain.Customer, bool) { return s.customers.get(id) }
