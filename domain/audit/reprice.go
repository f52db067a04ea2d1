package audit

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// pricingRules holds every version of the rules that has priced an invoice, so
// that a correction does not make older invoices look forged.
var pricingRules = map[int]func(domain.State, domain.Env, domain.InvoiceRequest) (domain.Decision, error){
	1: domain.FinalizeInvoice,
}

func finalizeAgain(s domain.State, command []journal.Entry, invoice domain.Invoice) error {
	finalize, known := pricingRules[invoice.PricingVersion]
	if !known {
		return fault(command[0], "invoice %q has pricing version %d: %w", invoice.ID, invoice.PricingVersion, domain.ErrUnknownEvent)
	}
	request := domain.InvoiceRequest{Bill: invoice.Bill}
	if invoice.IssuedAtGiven {
		request.IssuedAt = domain.At(invoice.IssuedAt)
	}
	decision, err := finalize(s, domain.Env{Now: command[0].At, NewID: recordedIDs(invoice)}, request)
	return compare(command, fmt.Sprintf("pricing invoice %q", invoice.ID), decision, err)
}

// recordedIDs hands out the ids that an invoice got, in the order that they were
// made. Where none is recorded, as for a skipped one-off, any unused id will do.
func recordedIDs(invoice domain.Invoice) func(prefix string) string {
	queues := map[string][]string{}
	for _, step := range invoice.Steps {
		if step.Source == domain.KindInvoice && step.CouponID != "" {
			queues["dsc_"] = append(queues["dsc_"], step.DiscountID)
		}
		if step.RedemptionID != "" {
			queues["rdm_"] = append(queues["rdm_"], step.RedemptionID)
		}
	}
	made := 0
	return func(prefix string) (id string) {
		if queue := queues[prefix]; len(queue) > 0 {
			id, queues[prefix] = queue[0], queue[1:]
		}
		made++
		return cmp.Or(id, prefix+strconv.Itoa(made))
	}
}

// compare holds a recorded command against the outcome of doing it again.
func compare(command []journal.Entry, doing string, again domain.Decision, refusal error) error {
	if refusal != nil {
		return fault(command[0], "%s again is refused as %s", doing, refusal.Error())
	}
	for i, recorded := range command {
		switch {
		case len(again.Events) == 0:
			return fault(recorded, "%s again records nothing, as that was done before", doing)
		case i >= len(again.Events):
			return fault(recorded, "%s again records no %s here", doing, recorded.Type)
		case again.Events[i].Type() != recorded.Type:
			return fault(recorded, "%s again records %s here, not %s", doing, again.Events[i].Type(), recorded.Type)
		}
		if differs := difference(recorded.Event, again.Events[i]); differs != "" {
			return fault(recorded, "%s again gives another %s: %s", doing, recorded.Type, differs)
		}
	}
	if n := len(command); n < len(again.Events) {
		return fault(command[n-1], "%s again also records %s, which is missing after this event", doing, again.Events[n].Type())
	}
	return nil
}
