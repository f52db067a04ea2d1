package connector

import (
	"cmp"
	"context"
	"slices"

	"github.com/couponry/couponry/cmd/internal/exceptions"
	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/projections"
)

// settleCreditNote records one of Stripe's credit notes, or its void, so that the discounts get their money back.
func (c *Connector) settleCreditNote(ctx context.Context, id string) error {
	note, err := c.stripe.CreditNote(ctx, id)
	if api.IsMissing(err) {
		return nil
	} else if err == nil {
		err = c.followCreditNote(ctx, note)
	}
	switch {
	case err == nil:
		return c.exceptions.Set(ctx, id, nil)
	case !isFinal(err):
		return err
	}
	e := billing.Exception{
		Kind: billing.Refused, InvoiceID: domain.NullString(note.Invoice.ID), CustomerID: note.Customer.ID,
		Sentence: refusalSentence("Credit note "+id+" could not be recorded as it is at Stripe", err),
	}
	if ours, err := c.revisionsOf(ctx, note.Invoice.ID); err == nil && ours.stands() {
		e.Currency = ours.latest.Currency
		for _, line := range note.Lines.Data {
			e.Amount += inMinorUnits(line.DiscountAmount, e.Currency)
		}
	}
	return c.exceptions.Set(ctx, id, []exceptions.Entry{{Exception: e}})
}

func (c *Connector) followCreditNote(ctx context.Context, note object.CreditNote) error {
	_, isRemedy := remedyIn(note)
	if note.IsVoid() && !isRemedy {
		if err := c.voidCreditNote(ctx, note.ID); err != nil {
			return err
		}
	}
	// The invoice comes first, because its own event may still be on its way.
	s, err := c.settleInvoice(ctx, note.Invoice.ID)
	if err != nil || isRemedy || note.IsVoid() || !s.ours.stands() {
		return err // a remedy is a discount, and is never read back as a refund
	}
	if _, err := c.ledger.CreditNote(ctx, self, note.ID); domain.CodeOf(err) != domain.NotFound {
		return err
	}
	credits, err := s.creditsOf(ctx, s.invoice)
	if err != nil {
		return err
	}
	lines := creditedLines(note, s.invoice, s.ours.latest, credits.remedied > 0)
	if len(lines) == 0 {
		return nil // it is for shipping alone, or for money that no line stands for
	}
	_, err = c.ledger.IssueCreditNote(ctx, self, domain.CreditNoteRequest{
		ID: note.ID, InvoiceID: s.ours.latest.ID, Reason: cmp.Or(note.Reason, "Credited at Stripe"), IssuedAt: domain.At(note.Created.UTC()), Lines: lines,
	})
	return err
}

func (c *Connector) voidCreditNote(ctx context.Context, id string) error {
	if _, err := c.ledger.VoidCreditNote(ctx, self, id); domain.CodeOf(err) != domain.NotFound {
		return err
	}
	return nil
}

// creditedLines maps a note onto the ledger's lines, whose credits are amounts before discounts.
//
// A note's line that names an invoice line has such an amount. A custom line is money that goes back to the
// customer. It is spread over what stands of the lines after their discounts, so that both notes give back the same money.
// After a remedy the two sides' lines have different discounts, so all of a note's lines are taken as money.
func creditedLines(note object.CreditNote, atStripe object.BilledInvoice, ours projections.InvoiceDetails, remedied bool) (lines []domain.LineCreditRequest) {
	gross, net := make([]domain.Amount, len(ours.Lines)), make([]domain.Amount, len(ours.Lines))
	for i, line := range ours.Lines {
		credited := ours.Credited.Lines[line.ID]
		gross[i] = line.Amount - credited.Amount
		net[i] = gross[i] - (ours.LineDiscounts[i] - credited.Discount())
	}
	grossOf := func(i int, money domain.Amount) domain.Amount { return min(scaled(money, gross[i], net[i]), gross[i]) }

	parts := make([]domain.Amount, len(ours.Lines))
	var custom domain.Amount
	for _, line := range note.Lines.Data {
		i := slices.IndexFunc(ours.Lines, func(l domain.Line) bool { return l.ID == line.InvoiceLine })
		switch {
		case i < 0:
			custom += inMinorUnits(withoutAddedTax(line, atStripe, ours.TaxInclusive), ours.Currency)
		case remedied && gross[i] > 0:
			parts[i] += grossOf(i, inMinorUnits(line.Amount-line.DiscountAmount, ours.Currency))
		default:
			parts[i] += inMinorUnits(line.Amount, ours.Currency)
		}
	}
	weights := make([]domain.Amount, len(parts))
	var refundable domain.Amount // negative lines have paid for a part of the others
	for i := range parts {
		left := net[i] - scaled(parts[i], net[i], gross[i])
		weights[i], refundable = max(left, 0), refundable+left
	}
	for i, money := range spread(max(min(custom, refundable), 0), weights) {
		if money > 0 {
			parts[i] = min(parts[i]+grossOf(i, money), gross[i])
		}
		if parts[i] != 0 {
			lines = append(lines, domain.LineCreditRequest{LineID: ours.Lines[i].ID, Amount: parts[i]})
		}
	}
	return lines
}

// withoutAddedTax is the money of a custom line, less the tax that Stripe adds on top of prices, which the ledger
// does not have. A line with no taxes of its own is a plain sum, and is taken to hold that tax in the invoice's proportion.
func withoutAddedTax(line object.CreditNoteLine, invoice object.BilledInvoice, taxIncluded bool) int64 {
	money := line.Amount - line.DiscountAmount
	if len(line.Taxes) > 0 || taxIncluded || invoice.TotalExcludingTax <= 0 {
		return money
	}
	return scaled(money, invoice.TotalExcludingTax, invoice.Total)
}
