package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	customerRows   = tables.New("customers", tables.AsPacked[domain.Customer](), tables.RememberMany)
	knownCustomers = tables.New("customer_count", tables.AsPacked[int64](), tables.RememberFew)
)

const allCustomers = "all"

func (s *Snapshot) foldCustomers(event domain.Event) {
	var id string
	switch e := event.(type) {
	case domain.SubscriptionCreated:
		id = e.CustomerID
		s.noteCustomer(e.PayerID)
	case domain.SubscriptionUpdated:
		s.noteCustomer(e.PayerID)
	case domain.SubscriptionTransferred:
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
	before, known := s.noteCustomer(id)
	after := before.Evolve(event, known)
	if e, voided := event.(domain.InvoiceVoided); voided && before.Uncharged > 0 {
		invoice, _ := s.Invoice(string(e.InvoiceID))
		after = after.AfterVoid(invoice)
	}
	if after != before {
		customerRows.Put(s.db, id, after)
	}
}

// noteCustomer makes a customer known, and returns what was known before. A search then finds a payer before their first invoice.
func (s *Snapshot) noteCustomer(id string) (before domain.Customer, known bool) {
	if before, known = customerRows.Get(s.db, id); !known && id != "" {
		customerRows.Put(s.db, id, before)
		*knownCustomers.Update(s.db, allCustomers)++
	}
	return before, known
}

func (s *Snapshot) customerCount() int64 { return knownCustomers.Value(s.db, allCustomers) }

// Customer implements [domain.State].
func (s *Snapshot) Customer(id string) (domain.Customer, bool) { return customerRows.Get(s.db, id) }
