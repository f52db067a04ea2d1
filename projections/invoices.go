package projections

import (
	"cmp"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// An invoice's seq is the position of its event, and its state that event's data.
var invoiceSchema = []string{listedTable("invoices"), lookupTable("voids")}

type invoiceView struct {
	invoices *table[domain.Invoice]
	voids    *table[domain.InvoiceVoided]
}

func (s *Snapshot) openInvoices() {
	s.invoices = newTable[domain.Invoice](s, "invoices", rememberNone)
	s.voids = newTable[domain.InvoiceVoided](s, "voids", rememberNone)
}

func (s *Snapshot) foldInvoices(entry *journal.Entry) {
	switch e := entry.Event.(type) {
	case domain.InvoiceFinalized:
		s.invoices.put(e.ID, e.Invoice).source = &entry.Record
	case domain.InvoiceVoided:
		s.voids.put(string(e.InvoiceID), e)
	}
}

// Invoice implements [domain.State].
func (s *Snapshot) Invoice(id string) (domain.Invoice, bool) { return s.invoices.get(id) }

// Voiding implements [domain.State].
func (s *Snapshot) Voiding(invoiceID string) (domain.InvoiceVoided, bool) {
	return s.voids.get(invoiceID)
}

// InvoiceDetails is an invoice and whether it still stands.
type InvoiceDetails struct {
	domain.Invoice
	VoidedAt domain.NullTime
}

// InvoiceDetails adds to an invoice when it was voided, if it was.
func (s *Snapshot) InvoiceDetails(invoice domain.Invoice) InvoiceDetails {
	if s.invoices.changed(invoice.ID) && !s.voids.changed(invoice.ID) {
		return InvoiceDetails{Invoice: invoice} // finalized in this transaction, which would know of a void
	}
	return InvoiceDetails{invoice, domain.NullTime{Time: s.voids.value(invoice.ID).VoidedAt}}
}

// An InvoiceQuery lists invoices.
type InvoiceQuery struct {
	CustomerID     string `json:"customer_id,omitzero"`
	SubscriptionID string `json:"subscription_id,omitzero"`
	Paging
}

// Invoices lists invoices in the order of their finalization.
func (s *Snapshot) Invoices(q InvoiceQuery) (Page[InvoiceDetails], error) {
	subject := cmp.Or(q.SubscriptionID, q.CustomerID)
	page, err := listMentions(s, "invoices", FeedQuery{subject, domain.TypeInvoiceFinalized, q.Paging}, s.InvoiceDetails)
	// The feed goes by id alone, which a customer and a subscription may share.
	page.Data = slices.DeleteFunc(page.Data, func(inv InvoiceDetails) bool {
		return q.CustomerID != "" && inv.CustomerID != q.CustomerID || q.SubscriptionID != "" && inv.SubscriptionID != q.SubscriptionID
	})
	return page, err
}
