package projections

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/couponry/couponry/domain"
)

// The customers are rows that the writer keeps in the cache, and the attachments are rows that only readers put there.
func TestASnapshotSeesItsOwnPositionThroughTheWritersCache(t *testing.T) {
	t.Parallel()
	const rows = 12
	views, random := emptyViews(t), rand.New(rand.NewPCG(3, 4))
	useCache(views, 1<<20)
	var published [rows]int64
	check := func(s *Snapshot, want [rows]int64) {
		for _, n := range random.Perm(rows)[:rows/2] {
			customer, _ := s.Customer(fmt.Sprint(n))
			if attachments := s.CustomerAttachments("cpn", fmt.Sprint(n)); customer.Uncharged != want[n] || attachments != want[n] {
				t.Fatalf("at position %d, row %d has %d and %d, not %d", s.Position(), n, customer.Uncharged, attachments, want[n])
			}
		}
	}
	var lookups, misses int64 // of attachments
	readNow := func() {
		must(t, views.Read(t.Context(), func(s *Snapshot) error {
			check(s, published)
			lookups, misses = lookups+rows/2, misses+s.db.Misses()
			return nil
		}))
	}
	write := func() {
		tx, next, n := views.Begin(), published, random.IntN(rows)
		next[n] = 1 + random.Int64N(1000)
		customerRows.Put(tx.db, fmt.Sprint(n), domain.Customer{Uncharged: next[n]})
		attachmentsPerCustomer.Put(tx.db, perCustomerID("cpn", fmt.Sprint(n)), next[n])
		tx.head.Position++
		sealed, err := tx.Seal()
		must(t, err)
		if readNow(); random.IntN(3) == 0 {
			views.DropSealed()
		} else {
			must(t, sealed.Publish())
			published = next
		}
		readNow()
	}
	for range 200 {
		must(t, views.Read(t.Context(), func(old *Snapshot) error {
			then := published
			write()
			write()
			check(old, then)
			return nil
		}))
	}
	if misses == 0 || misses > lookups/2 {
		t.Errorf("the cache lacked %d of %d rows", misses, lookups)
	}
}
