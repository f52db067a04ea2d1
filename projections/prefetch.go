package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

// prefetchFor is how many events prefetching goes on for after a row was last missing from the cache.
const prefetchFor = 1000

func (v *Views) noteMisses(db *tables.Session) {
	if db.Missed() {
		v.prefetchUntil.Store(v.Position() + prefetchFor)
	}
}

// Prefetch reads what an invoice will need of a customer and a subscription into the writer's cache,
// so that the writer need not wait for the store. The subscription's id may be empty.
//
// Any goroutine may call it. It never waits for a snapshot, and it does nothing while the cache has
// every row that is asked for. It ignores a failure, which the writer will then meet and report.
func (v *Views) Prefetch(customerID, subscriptionID string) {
	if v.Position() >= v.prefetchUntil.Load() || !v.readers.TryAcquire(1) {
		return
	}
	defer v.readers.Release(1)
	if v.Damaged() || v.Rebuilding().StopsBilling {
		return
	}
	db := tables.NewPrefetcher(v.openReader, v.writer.remembered, v.Position())
	defer db.Release()
	defer v.noteMisses(db)

	prefetchDiscounts := func(kind domain.Kind, id string) {
		for _, d := range openDiscounts.Peek(db, ownerID(domain.Subject{Kind: kind, ID: id})) {
			discountRows.Prefetch(db, d.ID)
		}
	}
	customerRows.Prefetch(db, customerID)
	prefetchDiscounts(domain.KindCustomer, customerID)
	if subscriptionID != "" {
		subscriptionRows.Prefetch(db, subscriptionID)
		prefetchDiscounts(domain.KindSubscription, subscriptionID)
	}
}
