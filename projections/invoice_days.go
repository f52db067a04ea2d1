package projections

import (
	"iter"
	"maps"
	"slices"

	"github.com/couponry/couponry/domain"
)

// invoiceDays leads from a date to the blocks of positions that hold invoices
// of that date. Many invoices share a row, so it costs them almost nothing.
var invoiceDays = newTable("invoice_days", asPacked[bool](), rememberFew) // by day and block

const positionsPerBlock = 256

func (s *Snapshot) indexByDay(invoice *domain.Invoice, position int64) {
	invoiceDays.put(s, dayKey(invoice.Day())+numberKey(position/positionsPerBlock), true)
}

// invoicesDated yields the invoices of some days that lie in a window, with their positions, void ones too.
func (s *Snapshot) invoicesDated(days domain.Days, w window) iter.Seq2[int64, domain.Invoice] {
	return func(yield func(int64, domain.Invoice) bool) {
		found := map[int64]bool{}
		for key := range invoiceDays.scan(s, span{from: dayKey(days.Start), to: dayKey(days.End)}) {
			_, key = cutNumber(key)
			block, _ := cutNumber(key)
			found[block] = true
		}
		blocks := slices.Sorted(maps.Keys(found))
		if w.descending {
			slices.Reverse(blocks)
		}
		for _, block := range blocks {
			within := w
			within.above, within.below = max(w.above, block*positionsPerBlock-1), min(w.below, (block+1)*positionsPerBlock)
			if within.above >= within.below {
				continue
			}
			for position, invoice := range s.invoicesNaming("", within) {
				if day := invoice.Day(); days.Start <= day && day < days.End && !yield(position, invoice) {
					return
				}
			}
		}
	}
}

// invoicesNaming yields the invoices in a window whose events name a subject, or all if that is empty.
func (s *Snapshot) invoicesNaming(subject string, w window) iter.Seq2[int64, domain.Invoice] {
	return func(yield func(int64, domain.Invoice) bool) {
		for position := range s.mentions(subject, domain.TypeInvoiceFinalized, w) {
			if finalized, _ := keptEvent[domain.InvoiceFinalized](s, position); s.err != nil || !yield(position, finalized.Invoice) {
				return
			}
		}
	}
}
