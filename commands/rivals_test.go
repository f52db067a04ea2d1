package commands_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

type sharedStore interface {
	commands.Store
	commands.TurnChannel
}

// A distantStore is a shared store at the far end of a slow link, which may lose claims.
type distantStore struct {
	sharedStore
	latency   time.Duration
	mute      bool
	announced atomic.Int64
}

func (s *distantStore) Append(ctx context.Context, records []journal.Record) error {
	time.Sleep(s.latency)
	return s.sharedStore.Append(ctx, records)
}

func (s *distantStore) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	time.Sleep(s.latency)
	return s.sharedStore.Read(ctx, after, limit)
}

func (s *distantStore) Announce(ctx context.Context, claim commands.TurnRequest) error {
	if s.announced.Add(1); s.mute {
		return nil
	}
	return s.sharedStore.Announce(ctx, claim)
}

// onSharedStores runs a test on each kind, with a way to open one ledger again and again.
func onSharedStores(t *testing.T, test func(t *testing.T, open func() sharedStore)) {
	t.Run("postgres", func(t *testing.T) {
		url := pgtest.URL(t)
		test(t, func() sharedStore { return pgtest.Open(t, url, "default") })
	})
	t.Run("eventstoredb", func(t *testing.T) {
		url := esdbtest.Start(t, esdbtest.Options{}).URL
		test(t, func() sharedStore { return esdbtest.Open(t, url, "default") })
	})
}

// keepBusy finalizes invoices on every service without a pause, until each has
// done so a number of times. Any error fails the test.
func keepBusy(t *testing.T, each int64, services ...*commands.Service) {
	t.Helper()
	const senders = 4
	var (
		sending sync.WaitGroup
		stop    atomic.Bool
		done    = make([]atomic.Int64, len(services))
	)
	defer sending.Wait()
	defer stop.Store(true)
	for i, service := range services {
		for sender := range senders {
			sending.Go(func() {
				for n := 0; !stop.Load(); n++ {
					if _, err := service.FinalizeInvoice(t.Context(), testkit.Admin, billOf(fmt.Sprint(i, "-", sender, "-", n), 1)); err != nil {
						t.Errorf("instance %d, after %d invoices: %v", i, done[i].Load(), err)
						stop.Store(true)
					}
					done[i].Add(1)
				}
			})
		}
	}
	for i := range services {
		testkit.Eventually(t, fmt.Sprint("instance ", i, " to get its share"), func() bool { return done[i].Load() >= each || stop.Load() })
	}
}

// These services have no leader, so each appends directly.
func TestNoInstanceStarvesWhileAllAreBusy(t *testing.T) {
	onSharedStores(t, func(t *testing.T, open func() sharedStore) {
		// In an open race the third would never win: the others append several times while it tries once.
		var services []*commands.Service
		for _, latency := range []time.Duration{0, 0, 10 * time.Millisecond} {
			services = append(services, testkit.Start(t, commands.Config{Store: &distantStore{sharedStore: open(), latency: latency}}))
		}
		keepBusy(t, 80, services...)
	})
}

func TestAnInstanceTooSlowForAShortWaitGetsALongerOne(t *testing.T) {
	t.Parallel()
	url := esdbtest.Start(t, esdbtest.Options{}).URL
	keepBusy(t, 1,
		testkit.Start(t, commands.Config{Store: esdbtest.Open(t, url, "default")}),
		testkit.Start(t, commands.Config{Store: &distantStore{sharedStore: esdbtest.Open(t, url, "default"), latency: 100 * time.Millisecond}}))
}

func TestALoneInstanceClaimsNothing(t *testing.T) {
	onSharedStores(t, func(t *testing.T, open func() sharedStore) {
		store := &distantStore{sharedStore: open()}
		keepBusy(t, 100, testkit.Start(t, commands.Config{Store: store}))
		if claims := store.announced.Load(); claims != 0 {
			t.Errorf("it announced %d claims", claims)
		}
	})
}

func TestWritesGoOnPastAClaimThatIsNeverGivenUp(t *testing.T) {
	for name, mute := range map[string]bool{"heard": false, "with its own claims lost": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := esdbtest.Start(t, esdbtest.Options{}).URL
			store, dead := &distantStore{sharedStore: esdbtest.Open(t, url, "default"), mute: mute}, esdbtest.Open(t, url, "default")
			service := testkit.Start(t, commands.Config{Store: store})
			invoices := 0
			getsInLine := func() bool {
				before := store.announced.Load()
				invoices++
				if _, err := service.FinalizeInvoice(t.Context(), testkit.Admin, billOf(fmt.Sprint(invoices), 1)); err != nil {
					t.Fatal(err)
				}
				return store.announced.Load() > before
			}
			testkit.Eventually(t, "the instance to wait behind the claim", func() bool {
				return dead.Announce(t.Context(), commands.TurnRequest{ID: "dead"}) == nil && getsInLine()
			})
			testkit.Eventually(t, "it to write freely again", func() bool { return !getsInLine() })
		})
	}
}

// A growingStore has more each time that it is read.
type growingStore struct {
	commands.Store
	grow func()
}

func (s growingStore) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	s.grow()
	return s.Store.Read(ctx, after, limit)
}

func TestCatchingUpEndsThoughTheLogKeepsGrowing(t *testing.T) {
	const endless = 200
	store := testkit.NewStore(t)
	busy := startNode(t, store)
	var reads atomic.Int64
	startNode(t, growingStore{store, func() {
		if n := reads.Add(1); n < endless {
			wantCode(t, busy.finalize(fmt.Sprint(n)), "")
		}
	}})
	if reads.Load() >= endless {
		t.Error("the instance became ready only once the other had stopped writing")
	}
}
