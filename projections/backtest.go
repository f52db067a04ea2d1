package projections

import (
	"context"
	"iter"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

// Backtest tries a coupon on the standing invoices of some days. It stops when the context is done.
func (s *Snapshot) Backtest(ctx context.Context, coupon domain.Coupon, r domain.BacktestRequest) (domain.BacktestResult, error) {
	backtest, customers := domain.NewBacktest(coupon), newBacktestCustomers()
	for position, invoice := range s.invoicesDated(domain.Days{Start: r.From, End: r.To}, tables.Everything) {
		if ctx.Err() != nil {
			break
		}
		if s.stands(invoice.ID) {
			earlier := tables.Window{Below: position}
			past := backtestPast{s, invoice.FinalizedAt, earlier, s.standingInvoicesOf(ctx, invoice.CustomerID, earlier)}
			s.db.Fail(customers.update(invoice.CustomerID, func(customer *domain.BacktestCustomer) { backtest.Try(invoice, customer, past) }))
		}
	}
	return backtest.BacktestResult, ctx.Err()
}

// backtestPast implements [domain.BacktestPast] for one invoice.
type backtestPast struct {
	*Snapshot
	finalizedAt time.Time
	earlier     tables.Window
	invoices    iter.Seq[domain.Invoice]
}

func (p backtestPast) EarlierInvoices() iter.Seq[domain.Invoice] { return p.invoices }

func (p backtestPast) Refunded(invoiceID string) (refunded domain.Credited) {
	if p.Credited(invoiceID).Credits == 0 {
		return refunded
	}
	for position := range p.mentions(invoiceID, domain.TypeCreditNoteIssued, p.earlier) {
		issued, _ := keptEvent[domain.CreditNoteIssued](p.Snapshot, position)
		if string(issued.InvoiceID) == invoiceID && p.creditNoteNow(issued).VoidedAt.IsZero() {
			refunded = refunded.Evolve(issued)
		}
	}
	return refunded
}
