package broker

import (
	"context"
	"net/http"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// run executes a command. It needs no idempotency key, because repeating any of these commands
// records nothing.
func (c command) run(ctx context.Context, service *commands.Service, r *result) error {
	caller := commands.Caller{Actor: actor, RequestID: c.CorrelationID}
	if c.Data.Kind() == 'n' {
		c.Data = nil
	}
	switch c.Name {
	case "finalize_invoice":
		request, err := decodeCreation(c, func(r domain.InvoiceRequest) string { return r.ID })
		if err != nil {
			return err
		}
		answer, err := service.FinalizeInvoice(ctx, caller, request)
		r.Status, r.Position, r.Invoice = creationStatus(answer.Outcome), answer.Position, new(wire.InvoiceOf(answer.Value))
		return err
	case "void_invoice":
		if _, err := decodeChange[struct{}](c); err != nil {
			return err
		}
		answer, err := service.VoidInvoice(ctx, caller, c.ID)
		r.Position, r.Invoice = answer.Position, new(wire.InvoiceOf(answer.Value))
		return err
	case "issue_credit_note":
		request, err := decodeCreation(c, func(r domain.CreditNoteRequest) string { return r.ID })
		if err != nil {
			return err
		}
		answer, err := service.IssueCreditNote(ctx, caller, request)
		r.Status, r.Position, r.CreditNote = creationStatus(answer.Outcome), answer.Position, new(wire.CreditNoteOf(answer.Value))
		return err
	case "void_credit_note":
		if _, err := decodeChange[struct{}](c); err != nil {
			return err
		}
		answer, err := service.VoidCreditNote(ctx, caller, c.ID)
		r.Position, r.CreditNote = answer.Position, new(wire.CreditNoteOf(answer.Value))
		return err
	case "cancel_subscription":
		request, err := decodeChange[domain.CancelRequest](c)
		if err != nil {
			return err
		}
		answer, err := service.CancelSubscription(ctx, caller, c.ID, request)
		r.Position, r.Subscription = answer.Position, &answer.Value
		return err
	case "resume_subscription":
		if _, err := decodeChange[struct{}](c); err != nil {
			return err
		}
		answer, err := service.ResumeSubscription(ctx, caller, c.ID)
		r.Position, r.Subscription = answer.Position, &answer.Value
		return err
	}
	return unusablef("the command %.64q is not finalize_invoice, void_invoice, issue_credit_note, void_credit_note, cancel_subscription or resume_subscription", c.Name)
}

// decodeCreation reads the data of a command that makes something, whose id is in the data.
func decodeCreation[T any](c command, idOf func(T) string) (T, error) {
	request, err := wire.Decode[T](c.Data)
	if err == nil && c.ID != "" && c.ID != idOf(request) {
		err = domain.InvalidField("id", "must be left out, or be the same as the id in data")
	}
	return request, err
}

// decodeChange reads the data of a command that changes what its id names.
func decodeChange[T any](c command) (request T, _ error) {
	if c.ID == "" {
		return request, domain.InvalidField("id", "is required, beside command and not inside data")
	}
	return wire.Decode[T](c.Data)
}

func creationStatus(outcome commands.Outcome) int {
	if outcome.Recorded {
		return http.StatusCreated
	}
	return http.StatusOK
}
