package projections

import (
	"maps"
	"slices"

	"github.com/couponry/couponry/domain"
)

// Explanation explains an invoice, with its coupons as they stood when it was
// finalized, and then the credits that stand against it.
func (s *Snapshot) Explanation(invoiceID string) (domain.Explanation, bool) {
	invoice, found := s.Invoice(invoiceID)
	if !found {
		return domain.Explanation{}, false
	}
	details, coupons := s.InvoiceDetails(invoice), s.couponsOf(invoiceID)
	explanation := domain.ExplainInvoice(invoice, details.VoidedAt, coupons)
	explanation = explanation.WithNotInForce(invoice, s.discountsBefore(invoiceRows.Value(s.db, invoiceID).Position, invoice), coupons)
	if details.Credited.Credits > 0 {
		explanation = explanation.WithCredits(s.explainCredits(invoiceID, coupons))
	}
	return explanation, true
}

// QuoteExplanation explains an invoice that is not recorded, with its coupons and discounts as they stand.
func (s *Snapshot) QuoteExplanation(quote domain.Invoice) domain.Explanation {
	coupons := func(id string) domain.Coupon {
		coupon, _ := s.Coupon(id)
		return coupon
	}
	return domain.ExplainInvoice(quote, domain.NullTime{}, coupons).WithNotInForce(quote, s.discountsBefore(s.Head().Position+1, quote), coupons)
}

// CreditNoteExplanation says how a credit note was worked out.
func (s *Snapshot) CreditNoteExplanation(id string) (domain.ExplainedCredit, bool) {
	note, found := s.CreditNote(id)
	if !found {
		return domain.ExplainedCredit{}, false
	}
	return domain.ExplainCreditNote(note, s.couponsOf(string(note.InvoiceID))), true
}

func (s *Snapshot) couponsOf(invoiceID string) func(id string) domain.Coupon {
	return s.CouponsAt(invoiceRows.Value(s.db, invoiceID).Position)
}

// explainCredits explains the credits that stand against an invoice, in the order made, up to a page of them.
func (s *Snapshot) explainCredits(invoiceID string, coupons func(id string) domain.Coupon) []domain.ExplainedCredit {
	byPosition := map[int64]domain.ExplainedCredit{}
	all := Paging{Limit: new(int64(MaxPageSize))} // a valid limit, so Feed cannot refuse it
	notes, _ := s.Feed(FeedQuery{invoiceID, domain.TypeCreditNoteIssued, all})
	for _, position := range notes.Data {
		issued, _ := keptEvent[domain.CreditNoteIssued](s, position)
		if note := s.creditNoteNow(issued); string(note.InvoiceID) == invoiceID && note.VoidedAt.IsZero() {
			byPosition[position] = domain.ExplainCreditNote(note, coupons)
		}
	}
	prorations, _ := s.Feed(FeedQuery{invoiceID, domain.TypeInvoiceProrated, all})
	for _, position := range prorations.Data {
		e, _ := keptEvent[domain.InvoiceProrated](s, position)
		if _, voided := s.Voiding(e.ProratedBy); string(e.InvoiceID) == invoiceID && !voided {
			byPosition[position] = domain.ExplainProration(e.Credit, e.ProratedBy, coupons)
		}
	}
	var credits []domain.ExplainedCredit
	for _, position := range slices.Sorted(maps.Keys(byPosition)) {
		credits = append(credits, byPosition[position])
	}
	return credits
}
