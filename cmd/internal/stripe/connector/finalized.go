package connector

import (
	"context"

	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/internal/adapters/billing"
)

const (
	sentenceMissedAll  = "Stripe finalized the invoice without its discount. Nothing was used up, so the discount is still there for a later invoice."
	sentenceMissedSome = "Stripe finalized the invoice with less discount than Couponry has recorded for it."
	sentenceExcess     = "Stripe gave more discount than Couponry has recorded. Couponry never charges the difference back."
	sentenceBoth       = "The invoice was finalized with a discount of Stripe's own as well as Couponry's, so the customer may have had it twice."
)

// settleFinalized compares an invoice that can no longer be changed.
func (s *settling) settleFinalized(ctx context.Context) (err error) {
	if s.approved, err = s.approvalOf(ctx, s.invoice.ID); err != nil {
		return err
	}
	credits, err := s.creditsOf(ctx, s.invoice)
	if err != nil {
		return err
	}
	received := s.given.total + credits.remedied
	if s.ours.voidedByPerson() {
		if received > 0 {
			s.raise(billing.Excess, received, "The invoice was voided in Couponry, and stands at Stripe with its discount.")
		}
		return nil
	}
	if received == 0 {
		due, err := s.due(ctx)
		if err != nil {
			return err
		}
		if due > 0 && !s.mayCredit(due, credits) {
			s.raiseShortfall(due, credits, sentenceMissedAll)
			return s.void(ctx, &s.ours, "the invoice was finalized without its discount")
		}
	}
	if !s.isCurrent() { // refunds that came while the ledger had no invoice to credit were passed over
		if err := s.inbox.Add(ctx, credits.refunds...); err != nil {
			return err
		}
	}
	if err := s.record(ctx); err != nil {
		return err
	}
	switch short := dueInAll(s.ours.latest.Invoice) - received; {
	case short > 0 && s.mayCredit(short, credits):
		return s.creditOrRaise(ctx, short, credits)
	case short > 0 && received == 0:
		return errDraftChanged // a discount was attached since the quote, and the next attempt gives it back
	case short > 0:
		s.raiseShortfall(short, credits, sentenceMissedSome)
	case short < 0:
		s.raise(billing.Excess, -short, sentenceExcess)
	case s.given.foreign && received > 0:
		s.raise(billing.HasStripeDiscount, received, sentenceBoth)
	}
	return nil
}

func (s *settling) mayCredit(short int64, credits credits) bool {
	return !s.remedyRefused && s.approved.Amount > 0 && s.approved.Amount == inMinorUnits(short, s.bill.Currency) && !s.given.foreign && len(credits.refunds) == 0
}

func (s *settling) raiseShortfall(short int64, credits credits, sentence string) {
	switch {
	case s.given.foreign && s.given.total == 0:
		s.raise(billing.HasStripeDiscount, short, sentenceHasStripeDiscount)
	case s.given.foreign:
		s.raise(billing.HasStripeDiscount, short, sentenceBoth)
	case len(credits.refunds) > 0:
		s.raise(billing.Missed, short, sentence+" The invoice has been credited since, so work out at Stripe what is still owed.")
	default:
		s.raise(billing.Missed, short, sentence)
		s.found[len(s.found)-1].HasRemedy = true
	}
}

// creditOrRaise carries out the remedy. If Stripe refuses it, the invoice goes back to being missed.
func (s *settling) creditOrRaise(ctx context.Context, short int64, credits credits) error {
	refusal := s.issueRemedy(ctx, short, credits)
	if !api.IsRefusal(refusal) {
		return refusal
	}
	s.remedyRefused = true
	err := s.settleFinalized(ctx)
	for i := range s.found {
		s.found[i].Sentence += refusalSentence(" The credit note was refused", refusal)
	}
	return err
}
