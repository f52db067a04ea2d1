package projections

import (
	"context"

	"github.com/couponry/couponry/internal/projections/memory"
)

// bytesPerAnalyzedCustomer is about what a backtest or a coupon's results keep of a customer with a few months of invoices.
const bytesPerAnalyzedCustomer = 512

// ReserveForAnalysis waits until there is memory for a backtest or a coupon's results over all customers.
// One that needs more than there is runs alone. The caller must release the memory.
func (v *Views) ReserveForAnalysis(ctx context.Context) (release func(), _ error) {
	var need int64
	_ = v.Read(ctx, func(s *Snapshot) error { // the analysis meets the same failure, and reports it
		need = min(s.customerCount()*bytesPerAnalyzedCustomer, memory.Size(v.options.Memory).Analyses())
		return nil
	})
	return func() { v.analyses.Release(need) }, v.analyses.Acquire(ctx, need)
}
