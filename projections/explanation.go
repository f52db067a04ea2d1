package projections

import "github.com/couponry/couponry/domain"

// Explanation explains an invoice, with its coupons as they stood when it was finalized.
func (s *Snapshot) Explanation(invoiceID string) (domain.Explanation, bool) {
	invoice, found := s.Invoice(invoiceID)
	if !found {
		return domain.Explanation{}, false
	}
	return domain.ExplainInvoice(invoice, s.InvoiceDetails(invoice).VoidedAt, s.CouponsAt(invoicePositions.value(s, invoiceID))), true
}
