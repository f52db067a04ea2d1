package audit

import (
	"cmp"
	"fmt"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// finalizing serves every version of the pricing rules: each adds to the one
// before, and an invoice records the oldest that has all the rules which it uses.
func finalizing(entry journal.Entry, invoice domain.Invoice) ([]reading, error) {
	if invoice.PricingVersion > domain.PricingVersion {
		return nil, fault(entry, "invoice %q has pricing version %d: %w", invoice.ID, invoice.PricingVersion, domain.ErrUnknownEvent)
	}
	r := domain.InvoiceRequest{Bill: invoice.Bill}
	if invoice.IssuedAtGiven {
		r.IssuedAt = domain.At(invoice.IssuedAt)
	}
	invalid := r.Validate()
	for _, oneOff := range r.OneOffs {
		if oneOff.Offer != nil {
			invalid = cmp.Or(invalid, checkRate(*oneOff.Offer))
		}
	}
	return []reading{{
		doing: fmt.Sprintf("pricing invoice %q", invoice.ID), needs: domain.RunBilling, invalid: invalid, ids: idsOf(invoice),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.FinalizeInvoice(s, env, r)
		},
	}}, nil
}

// idsOf lists the ids that pricing an invoice made. A skipped one-off was given one that is not recorded.
func idsOf(invoice domain.Invoice) (ids []string) {
	for _, step := range invoice.OneOffCoupons() {
		ids = append(ids, cmp.Or(step.DiscountID, "dsc_"))
	}
	for _, step := range invoice.Steps {
		if step.RedemptionID != "" {
			ids = append(ids, step.RedemptionID)
		}
	}
	return ids
}

func voiding(e domain.InvoiceVoided) reading {
	r := domain.VoidRequest{Reason: e.Reason}
	return reading{
		doing: fmt.Sprintf("voiding invoice %q", e.InvoiceID), needs: domain.CorrectInvoices, invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.VoidInvoiceWithReason(s, env, string(e.InvoiceID), r)
		},
	}
}

func crediting(e domain.CreditNoteIssued) reading {
	r := domain.CreditNoteRequest{ID: e.ID, InvoiceID: string(e.InvoiceID), Reason: e.Reason}
	if e.IssuedAtGiven {
		r.IssuedAt = domain.At(e.IssuedAt)
	}
	for _, line := range e.Lines {
		if e.LinesGiven {
			r.Lines = append(r.Lines, domain.LineCreditRequest{LineID: line.LineID, Amount: line.Amount, Period: line.Period})
		}
	}
	return reading{
		doing: fmt.Sprintf("issuing credit note %q", e.ID), needs: domain.CorrectInvoices, invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.IssueCreditNote(s, env, r)
		},
	}
}

func voidingCreditNote(e domain.CreditNoteVoided) reading {
	return reading{
		doing: fmt.Sprintf("voiding credit note %q", e.ID), needs: domain.CorrectInvoices,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.VoidCreditNote(s, env, e.ID)
		},
	}
}
