package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// FinalizeInvoice prices an invoice and redeems its discounts. Repeating the request records nothing,
// and gives the first answer with Recorded false.
func (s *Service) FinalizeInvoice(ctx context.Context, c Caller, r domain.InvoiceRequest) (Answer[projections.InvoiceDetails], error) {
	return write(ctx, s, c, finalize(r))
}

func finalize(r domain.InvoiceRequest) command[projections.InvoiceDetails] {
	cmd := newCommand(usecase.FinalizeInvoice, r, showInvoice)
	customerID, subscriptionID, hasPeriod := r.CustomerID, r.SubscriptionID, r.BillingPeriod != nil
	cmd.prefetch = func(views *projections.Views) { views.Prefetch(customerID, subscriptionID, hasPeriod) }
	return cmd
}

// Quote prices an invoice as FinalizeInvoice would, and records nothing.
func (s *Service) Quote(ctx context.Context, c Caller, r domain.QuoteRequest) (Answer[domain.Invoice], error) {
	return read(ctx, s, c, usecase.Quote, func(view *projections.Snapshot, _ time.Time) (domain.Invoice, error) {
		if err := r.Validate(); err != nil {
			return domain.Invoice{}, err
		}
		return domain.Quote(view, s.engine.Env(view, c.Actor), r)
	})
}

// VoidInvoice is [Service.VoidInvoiceWithReason] without a reason.
func (s *Service) VoidInvoice(ctx context.Context, c Caller, id string) (Answer[projections.InvoiceDetails], error) {
	return s.VoidInvoiceWithReason(ctx, c, id, domain.VoidRequest{})
}

// VoidInvoiceWithReason voids an invoice and reverses its redemptions. Voiding it again records
// nothing.
func (s *Service) VoidInvoiceWithReason(ctx context.Context, c Caller, id string, r domain.VoidRequest) (Answer[projections.InvoiceDetails], error) {
	return write(ctx, s, c, newCommand(usecase.VoidInvoice, usecase.Void{InvoiceID: id, Request: r}, showInvoice))
}

// AddForgottenCode replaces an invoice by a copy that has one more promotion code, and answers with the copy.
func (s *Service) AddForgottenCode(ctx context.Context, c Caller, id string, r domain.ForgottenCode) (Answer[projections.InvoiceDetails], error) {
	return write(ctx, s, c, newCommand(usecase.AddForgottenCode, usecase.About(id, r), showInvoice))
}

// Invoice finds an invoice.
func (s *Service) Invoice(ctx context.Context, c Caller, id string) (Answer[projections.InvoiceDetails], error) {
	return read(ctx, s, c, usecase.Invoice, func(view *projections.Snapshot, _ time.Time) (projections.InvoiceDetails, error) {
		invoice, ok := view.Invoice(id)
		return found(view.InvoiceDetails(invoice), ok, "invoice", id)
	})
}

// ExplainInvoice says why an invoice got the discounts that it did.
func (s *Service) ExplainInvoice(ctx context.Context, c Caller, id string) (Answer[domain.Explanation], error) {
	return read(ctx, s, c, usecase.ExplainInvoice, func(view *projections.Snapshot, _ time.Time) (domain.Explanation, error) {
		explanation, ok := view.Explanation(id)
		return found(explanation, ok, "invoice", id)
	})
}

// Invoices lists invoices.
func (s *Service) Invoices(ctx context.Context, c Caller, q projections.InvoiceQuery) (Answer[projections.Page[projections.InvoiceDetails]], error) {
	return report(ctx, s, c, usecase.Invoices, func(view *projections.Snapshot, _ time.Time) (projections.Page[projections.InvoiceDetails], error) {
		return view.Invoices(q)
	})
}

func showInvoice(view *projections.Snapshot, _ time.Time, id string) projections.InvoiceDetails {
	invoice, _ := view.Invoice(id)
	return view.InvoiceDetails(invoice)
}
