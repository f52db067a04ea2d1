package projections

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/projections/memory"
	"github.com/couponry/couponry/projections/internal/tables"
)

func emptyViews(t *testing.T) *Views {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "views.db")+"?_pragma=journal_mode(WAL)&_pragma=synchronous(OFF)")
	must(t, err)
	views, err := Open(t.Context(), db, nil)
	must(t, err)
	t.Cleanup(func() { must(t, views.Close()) })
	return views
}

// useCache gives the writer an empty cache of some size.
func useCache(v *Views, size int64) {
	tx := v.writer
	tx.remembered = tables.NewRemembered(size)
	tx.db = tables.NewWriter(tx.openReader, tx.remembered)
}

func TestAfterAPrefetchTheWriterReadsNoCustomersRowFromTheStore(t *testing.T) {
	t.Parallel()
	views := emptyViews(t)
	tx := views.Begin()
	customerRows.Put(tx.db, "cus", domain.Customer{Uncharged: 1})
	subscriptionRows.Put(tx.db, "sub", domain.Subscription{ID: "sub"})
	discountRows.Put(tx.db, "dsc", discountRow{Discount: domain.Discount{ID: "dsc"}})
	openDiscounts.Put(tx.db, "subscription/sub", []activeDiscount{{ID: "dsc"}})
	tx.head.Position++
	must(t, tx.Commit())

	for _, prefetch := range []bool{false, true} {
		useCache(views, 1<<20)
		if prefetch {
			views.Prefetch("cus", "sub", true)
		}
		tx = views.Begin()
		_, customerFound := tx.Customer("cus")
		_, subscriptionFound := tx.Subscription("sub")
		open := append(tx.OpenDiscounts(domain.Subject{Kind: domain.KindCustomer, ID: "cus"}), tx.OpenDiscounts(domain.Subject{Kind: domain.KindSubscription, ID: "sub"})...)
		tx.CountedPeriods(domain.PeriodScope{CouponID: "cpn", CustomerID: "cus", SubscriptionID: "sub"}, 1)
		if !customerFound || !subscriptionFound || len(open) != 1 || open[0].ID != "dsc" {
			t.Fatalf("found the customer: %t, the subscription: %t, and the discounts %v", customerFound, subscriptionFound, open)
		}
		if !prefetch {
			must(t, tx.Commit()) // the misses turn prefetching on
		} else if tx.db.Misses() > 0 {
			t.Error("the writer read the store")
		}
	}
	tx.Rollback()
}

func TestPrefetchingGoesOnInProportionToTheMisses(t *testing.T) {
	t.Parallel()
	for misses, want := range map[int]int64{0: 0, 3: 3 * prefetchPerMiss, maxPrefetch: maxPrefetch} {
		views := emptyViews(t)
		tx := views.Begin()
		for i := range misses {
			tx.Customer(fmt.Sprint(i))
		}
		must(t, tx.Commit())
		if got := views.prefetchUntil.Load(); got != want {
			t.Errorf("%d misses turn it on for %d events, want %d", misses, got, want)
		}
	}
}

func TestPrefetchingNeverShowsTheWriterAnOldRow(t *testing.T) {
	t.Parallel()
	const customers = 20
	views, random := emptyViews(t), rand.New(rand.NewPCG(1, 2))
	useCache(views, 0)
	id := func(n int) string { return fmt.Sprintf("%0500d", n) } // so long that the cache holds only a few
	var published [customers]int64
	for range 500 {
		want := published
		var sealed []*Sealed
		for range 3 {
			tx := views.Begin()
			for range 3 {
				n := random.IntN(customers)
				customer, _ := tx.Customer(id(n))
				if customer.Uncharged != want[n] {
					t.Fatalf("the writer sees %d, not %d", customer.Uncharged, want[n])
				}
				customer.Uncharged++
				want[n]++
				customerRows.Put(tx.db, id(n), customer)
			}
			tx.head.Position++
			next, err := tx.Seal()
			must(t, err)
			sealed = append(sealed, next)
			for range 10 {
				views.Prefetch(id(random.IntN(customers)), "", false)
			}
		}
		if random.IntN(4) == 0 {
			views.DropSealed()
			continue
		}
		for _, next := range sealed {
			must(t, next.Publish())
		}
		published = want
	}
}

func TestOnlyAsManyAnalysesRunAsFitInMemory(t *testing.T) {
	t.Parallel()
	fitting := memory.Default.Analyses() / bytesPerAnalyzedCustomer
	for customers, atOnce := range map[int64]int{fitting / 3: 3, fitting: 1, 10 * fitting: 1} {
		views := emptyViews(t)
		tx := views.Begin()
		knownCustomers.Put(tx.db, allCustomers, customers)
		tx.head.Position++
		must(t, tx.Commit())
		var release func()
		for range atOnce {
			var err error
			release, err = views.ReserveForAnalysis(t.Context())
			must(t, err)
		}
		brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		if _, err := views.ReserveForAnalysis(brief); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("with %d customers, analysis %d got %v", customers, atOnce+1, err)
		}
		cancel()
		release()
		_, err := views.ReserveForAnalysis(t.Context())
		must(t, err)
	}
}
