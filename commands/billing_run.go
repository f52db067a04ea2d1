package commands

import (
	"context"
	"iter"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/access"
	"github.com/couponry/couponry/projections"
)

// runWindow is how many invoices of one run may wait for the writer: enough to
// fill its batches, and few enough to leave the queue to other callers.
const runWindow = 256

// A BillingRun finalizes many invoices in order.
type BillingRun struct {
	Outcome
	service *Service
	caller  Caller
	hash    string
}

// BeginBillingRun checks the caller and their idempotency key. content must
// identify the whole run, as a digest of its invoices does.
func (s *Service) BeginBillingRun(ctx context.Context, c Caller, content string) (BillingRun, error) {
	hash, outcome, err := s.beginBulk(ctx, c, "begin_billing_run", access.FinalizeInvoice, content)
	return BillingRun{outcome, s, c, hash}, err
}

// Finalize yields one result for each invoice, in order. A bad invoice fails
// alone, and so does one that arrives as an error, having been unreadable.
func (run BillingRun) Finalize(ctx context.Context, invoices iter.Seq2[domain.InvoiceRequest, error]) iter.Seq2[Answer[projections.InvoiceDetails], error] {
	type answer = Answer[projections.InvoiceDetails]
	return func(yield func(answer, error) bool) {
		var waiting []func() (answer, error)
		part := 0
		for r, err := range invoices {
			part++
			wait := func() (answer, error) { return answer{}, err }
			if err == nil {
				cmd := finalize(r)
				cmd.part, cmd.requestHash = part, run.hash
				wait = begin(ctx, run.service, run.caller, cmd)
			}
			if waiting = append(waiting, wait); len(waiting) < runWindow {
				continue
			}
			if !yield(waiting[0]()) {
				return
			}
			waiting = waiting[1:]
		}
		for _, wait := range waiting {
			if !yield(wait()) {
				return
			}
		}
	}
}
