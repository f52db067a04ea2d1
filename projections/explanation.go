package projections

import "github.com/couponry/couponry/domain"

// Explanation explains an invoice, with its coupons as they stood when it was finalized.
func (s *Snapshot) Explanation(invoiceID string) (domain.Explanation, bool) {
	invoice, found := s.Invoice(invoiceID)
	positions := column[int64](s.session, `SELECT seq FROM invoices WHERE id = ?`, invoiceID)
	if !found || len(positions) == 0 {
		return domain.Explanation{}, false
	}
	return domain.ExplainInvoice(invoice, s.InvoiceDetails(invoice).VoidedAt, s.CouponsAt(positions[0])), true
}
