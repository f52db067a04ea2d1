package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

const (
	// Each row that is missing from the cache keeps prefetching on for prefetchPerMiss more events, and
	// up to maxPrefetch. Prefetching looks up every row twice, which a rare miss would not pay for.
	prefetchPerMiss = 8
	maxPrefetch     = 2000
)

// noteMisses may lose the count of a concurrent call, which does no harm.
func (v *Views) noteMisses(db *tables.Session) {
	if misses := db.Misses(); misses > 0 {
		position := v.Position()
		v.prefetchUntil.Store(min(max(v.prefetchUntil.Load(), position)+misses*prefetchPerMiss, position+maxPrefetch))
	}
}

// Prefetch reads what an invoice will need of a customer and a subscription into the writer's cache,
// so that the writer need not wait for the store. The subscription's id may be empty.
//
// Any goroutine may call it. It never waits for a snapshot, and it does nothing while the cache has
// nearly every row that is asked for. It ignores a failure, which the writer will then meet and report.
func (v *Views) Prefetch(customerID, subscriptionID string, hasPeriod bool) {
	if v.Position() >= v.prefetchUntil.Load() || !v.readers.TryAcquire(1) {
		return
	}
	defer v.readers.Release(1)
	if v.Damaged() || v.Rebuilding().StopsBilling {
		return
	}
	db := tables.NewSession(v.openReader)
	db.Share(v.writer.remembered, tables.RememberMany, v.Position())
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
	if hasPeriod {
		latestEnds.Prefetch(db, latestEndKey(domain.PeriodScope{CustomerID: customerID, SubscriptionID: subscriptionID}))
	}
}
