package connector

import (
	"context"
	"errors"
	"fmt"

	"github.com/couponry/couponry/cmd/internal/exceptions"
	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
)

// maxPasses bounds how often one attempt follows a draft that keeps changing under it.
const maxPasses = 8

var errDraftChanged = errors.New("the draft changed while it was being discounted")

// A settling is one attempt to bring an invoice in line.
type settling struct {
	*Connector
	// invoice is Stripe's, as it was last read.
	invoice object.BilledInvoice
	given   given
	// bill has the invoice's lines, and ours is what the ledger has for it.
	bill domain.Bill
	ours revisions

	// approved is the exception whose remedy a person has asked for, if there is one.
	approved billing.Exception
	// remedyRefused is set once Stripe has refused that remedy.
	remedyRefused bool
	// oneByOne is set once Stripe has refused to change several lines in one request.
	oneByOne bool
	found    []exceptions.Entry
}

// settleInvoice leaves an invoice in one of two states: Stripe's discounts equal the ledger's, or the
// invoice has an exception. If it cannot do that now, it fails, and can be called again.
func (c *Connector) settleInvoice(ctx context.Context, id string) (*settling, error) {
	s := &settling{Connector: c, ours: revisions{stripeID: id}}
	err := s.settle(ctx)
	// A conflict means that another instance was at work on the invoice, and the next attempt will see what it did.
	if code := domain.CodeOf(err); err != nil && (!isFinal(err) || code == domain.InvoiceConflict || code == domain.InvoiceVoid) {
		return s, err
	} else if err != nil {
		s.raiseRefusal(err)
	}
	if c.shadow != nil {
		return s, s.recordComparison(ctx, err)
	}
	if err == nil && (s.invoice.ID == "" || s.invoice.IsVoid()) {
		return s, c.exceptions.Set(ctx, id, nil)
	}
	if err := c.exceptions.Set(ctx, id, s.found, billing.Proration); err != nil {
		return s, err
	}
	return s, c.endApproval(ctx, s.approved)
}

func (s *settling) settle(ctx context.Context) (err error) {
	if s.ours, err = s.revisionsOf(ctx, s.ours.stripeID); err != nil {
		return err
	}
	s.invoice, err = s.stripe.Invoice(ctx, s.ours.stripeID)
	switch finalizedAt := s.invoice.StatusTransitions.FinalizedAt; {
	case api.IsMissing(err):
		return s.void(ctx, &s.ours, "the draft was deleted at Stripe")
	case err != nil:
		return err
	case s.invoice.IsVoid():
		return s.followVoid(ctx)
	case finalizedAt != 0 && finalizedAt < s.tie.Since, s.shadow != nil && s.invoice.IsDraft():
		return nil
	}
	if err := s.followSubscription(ctx); err != nil {
		return err
	}
	for range maxPasses {
		s.given, s.found = s.tie.givenOn(s.invoice), nil
		if s.bill, err = plainBill(s.invoice); err != nil {
			return err
		}
		switch {
		case len(s.bill.Lines) == 0:
			return s.void(ctx, &s.ours, "the invoice has no lines")
		case s.shadow != nil:
			return s.record(ctx)
		case s.invoice.IsVoid():
			return s.followVoid(ctx)
		case !s.invoice.IsDraft():
			return s.settleFinalized(ctx)
		}
		if done, err := s.settleDraft(ctx); done || err != nil {
			return err
		}
	}
	return errDraftChanged
}

// followVoid first follows the voids of the invoice's credit notes, whose events may still be on their way.
func (s *settling) followVoid(ctx context.Context) error {
	if s.ours.stands() && s.ours.latest.Credited.Credits > 0 {
		notes, err := s.stripe.CreditNotesOf(ctx, s.invoice.ID)
		if err != nil {
			return err
		}
		for _, note := range notes {
			if !note.IsVoid() {
				continue
			}
			if err := s.voidCreditNote(ctx, note.ID); err != nil {
				return err
			}
		}
	}
	return s.void(ctx, &s.ours, "the invoice was voided at Stripe")
}

// isCurrent reports whether the ledger has priced the invoice's lines as they now are.
func (s *settling) isCurrent() bool {
	return s.ours.stands() && digestOfLines(s.ours.latest.Bill) == digestOfLines(s.bill)
}

// request returns the next revision, which replaces the one that stands.
// It also notes what the invoice's prorations should have come to, which can be known only before the revision is recorded.
func (s *settling) request(ctx context.Context) (domain.InvoiceRequest, error) {
	r, err := s.completed(ctx, s.bill, s.invoice)
	if err != nil {
		return r, err
	}
	if r.ID = s.ours.nextID(); s.ours.stands() {
		r.Replaces, r.OneOffs = s.ours.latest.ID, s.ours.latest.OneOffs
	}
	if s.given.hold != "" && r.SubscriptionID == "" && r.OneOffs == nil {
		if r.OneOffs, err = s.heldOneOff(ctx, s.given.hold); err != nil {
			return r, err
		}
	}
	return r, s.checkProrations(ctx, r)
}

// due returns what the ledger takes off the invoice, or would take off, in Stripe's units. It uses nothing up.
func (s *settling) due(ctx context.Context) (int64, error) {
	if s.isCurrent() {
		return dueInAll(s.ours.latest.Invoice), nil
	}
	r, err := s.request(ctx)
	if err != nil {
		return 0, err
	}
	quote, err := s.ledger.Quote(ctx, self, domain.QuoteRequest(r))
	return dueInAll(quote.Value), err
}

// record finalizes the invoice in the ledger, unless its lines are there already.
func (s *settling) record(ctx context.Context) error {
	if s.isCurrent() {
		return nil
	}
	r, err := s.request(ctx)
	if err != nil {
		return err
	}
	finalized, err := s.ledger.FinalizeInvoice(ctx, self, r)
	if err == nil {
		s.ours.count, s.ours.latest = s.ours.count+1, finalized.Value
	}
	return err
}

// exception describes an amount, in Stripe's units, that is at stake on the invoice.
func (s *settling) exception(kind billing.ExceptionKind, amount int64, sentence string) exceptions.Entry {
	currency, _ := object.ParseCurrency(s.invoice.Currency) // an unknown currency is itself a reason for an exception
	return exceptions.Entry{Seen: noteOfInvoice(s.invoice).seen(), Exception: billing.Exception{
		Kind: kind, InvoiceID: domain.NullString(s.ours.stripeID), CustomerID: s.invoice.Customer.ID,
		Amount: inMinorUnits(amount, currency), Currency: currency, Sentence: sentence,
	}}
}

func (s *settling) raise(kind billing.ExceptionKind, amount int64, sentence string) {
	s.found = append(s.found, s.exception(kind, amount, sentence))
}

func (s *settling) raiseRefusal(err error) {
	atStake := s.given.total
	if s.ours.stands() {
		atStake = max(atStake, dueInAll(s.ours.latest.Invoice))
	}
	s.found = nil
	s.raise(billing.Refused, atStake, refusalSentence("The invoice could not be brought in line", err))
}

// refusalSentence cuts a long reason short, because exceptions share their room.
func refusalSentence(what string, err error) string { return fmt.Sprintf("%s: %.300s", what, err) }
