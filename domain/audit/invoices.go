package audit

import (
	"cmp"
	"fmt"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// pricingRules holds every version of the rules that has priced an invoice, so
// that a correction does not make older invoices look forged.
var pricingRules = map[int]func(domain.State, domain.Env, domain.InvoiceRequest) (domain.Decision, error){
	1: domain.FinalizeInvoice,
}

func finalizing(entry journal.Entry, invoice domain.Invoice) ([]reading, error) {
	finalize, known := pricingRules[invoice.PricingVersion]
	if !known {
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
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) { return finalize(s, env, r) },
	}}, nil
}

// idsOf lists the ids that pricing an invoice made. A skipped one-off was given one that is not recorded.
func idsOf(invoice domain.Invoice) (ids []string) {
	for _, step := range invoice.Steps {
		if step.Source == domain.KindInvoice && step.CouponID != "" {
			ids = append(ids, cmp.Or(step.DiscountID, "dsc_"))
		}
		if step.RedemptionID != "" {
			ids = append(ids, step.RedemptionID)
		}
	}
	return ids
}

func voiding(e domain.InvoiceVoided) reading {
	return reading{
		doing: fmt.Sprintf("voiding invoice %q", e.InvoiceID), needs: domain.RunBilling,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.VoidInvoice(s, env, string(e.InvoiceID))
		},
	}
}
