package commands

import (
	"context"
	"iter"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// runWindow is how many entries of one run may wait for the writer. That is enough to fill the
// writer's batches, and it leaves room in the queue for other callers.
const runWindow = 256

// A BillingRun finalizes many invoices, and issues credit notes among them, in order.
type BillingRun struct {
	Outcome
	service *Service
	caller  Caller
	hash    string
}

// A RunEntry is one invoice or one credit note of a run. If CreditNote is set, Invoice is ignored.
type RunEntry struct {
	Invoice    domain.InvoiceRequest
	CreditNote *domain.CreditNoteRequest
}

// A RunResult answers a [RunEntry]. It has CreditNote if the entry had one, and otherwise Invoice.
type RunResult struct {
	Invoice    projections.InvoiceDetails
	CreditNote *domain.CreditNote
}

// BeginBillingRun checks the caller's permission and idempotency key. content must identify the whole
// run. A hash of the run's entries is a good choice.
func (s *Service) BeginBillingRun(ctx context.Context, c Caller, content string) (BillingRun, error) {
	hash, outcome, err := s.beginBulk(ctx, c, "begin_billing_run", usecase.FinalizeInvoice, content)
	return BillingRun{outcome, s, c, hash}, err
}

// Record decides the entries in order, and yields one result for each. A credit note may therefore
// follow its invoice in the same run. A refused entry does not stop the run. An entry that could not
// be read is passed in as an error, and Record yields that error in its place.
func (run BillingRun) Record(ctx context.Context, entries iter.Seq2[RunEntry, error]) iter.Seq2[Answer[RunResult], error] {
	return inOrder(ctx, run, entries, func(entry RunEntry) command[RunResult] {
		if entry.CreditNote != nil {
			return asRunResult(issueCreditNote(*entry.CreditNote), func(note domain.CreditNote) RunResult { return RunResult{CreditNote: &note} })
		}
		return asRunResult(finalize(entry.Invoice), func(invoice projections.InvoiceDetails) RunResult { return RunResult{Invoice: invoice} })
	})
}

// Finalize is [BillingRun.Record] for a run of invoices alone.
func (run BillingRun) Finalize(ctx context.Context, invoices iter.Seq2[domain.InvoiceRequest, error]) iter.Seq2[Answer[projections.InvoiceDetails], error] {
	return inOrder(ctx, run, invoices, finalize)
}

// asRunResult returns the same command with its answer wrapped.
func asRunResult[T any](cmd command[T], wrap func(T) RunResult) command[RunResult] {
	return command[RunResult]{
		name: cmd.name, needs: cmd.needs, request: cmd.request, decide: cmd.decide, prefetch: cmd.prefetch,
		answer: func(view *projections.Snapshot, now time.Time, id string) RunResult {
			return wrap(cmd.answer(view, now, id))
		},
	}
}

// inOrder runs the command of each request as a part of the run, and yields their answers.
func inOrder[In, Out any](ctx context.Context, run BillingRun, requests iter.Seq2[In, error], commandOf func(In) command[Out]) iter.Seq2[Answer[Out], error] {
	return func(yield func(Answer[Out], error) bool) {
		var waiting []func() (Answer[Out], error)
		part := 0
		for r, err := range requests {
			part++
			wait := func() (Answer[Out], error) { return Answer[Out]{}, err }
			if err == nil {
				wait = begin(ctx, run.service, run.caller, commandOf(r).asPart(part, run.hash))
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
