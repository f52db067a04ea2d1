package pebbleviews_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

func openViews(t testing.TB, c pebbleviews.Config) *projections.Views {
	t.Helper()
	views, err := pebbleviews.Open(t.Context(), c)
	must(t, err)
	t.Cleanup(func() { views.Close() })
	return views
}

func inMemory(fs vfs.FS, log projections.Source) pebbleviews.Config {
	return pebbleviews.Config{Folder: "views", FS: fs, Options: projections.Options{Log: log}}
}

func each(t testing.TB, n int, send func(i int) error) {
	var callers errgroup.Group
	callers.SetLimit(64)
	for i := range n {
		callers.Go(func() error { return send(i) })
	}
	must(t, callers.Wait())
}

func subscribe(t testing.TB, service *commands.Service, customers int) {
	_, err := service.CreateCoupon(t.Context(), testkit.Admin, testkit.Request[domain.CouponRequest](t,
		`{"name": "C", "reference": "C", "activate": true, "discount": {"type": "percent", "percent": "12.5"}, "duration": {"type": "forever"}}`))
	must(t, err)
	each(t, customers, func(i int) error {
		_, err := service.CreateSubscription(t.Context(), testkit.Admin, testkit.Request[domain.SubscriptionRequest](t,
			fmt.Sprintf(`{"id": "sub_%d", "customer_id": "cus_%[1]d", "discounts": [{"coupon": "C"}]}`, i)))
		return err
	})
}

// invoicesOf returns a function that makes numbered invoices, for each customer in turn.
func invoicesOf(t testing.TB, customers int) func(int) domain.InvoiceRequest {
	template := testkit.Request[domain.InvoiceRequest](t, `{"id": "i", "customer_id": "c", "currency": "EUR",
		"lines": [{"id": "plan", "amount": 4999, "tax_rate": "19"}, {"id": "seats", "amount": 1200}, {"id": "usage", "amount": 317}]}`)
	return func(i int) domain.InvoiceRequest {
		r := template
		r.ID, r.CustomerID, r.SubscriptionID = fmt.Sprint("inv_", i), fmt.Sprint("cus_", i%customers), fmt.Sprint("sub_", i%customers)
		return r
	}
}

func bill(t testing.TB, service *commands.Service, customers, invoices int) {
	invoiceOf := invoicesOf(t, customers)
	each(t, invoices, func(i int) error {
		_, err := service.FinalizeInvoice(t.Context(), testkit.Admin, invoiceOf(i))
		return err
	})
}

// billedLog returns a log of 10 subscriptions and 50 invoices, and its last position.
func billedLog(t *testing.T) (commands.Store, int64) {
	log := testkit.NewStore(t)
	service := testkit.Start(t, commands.Config{Store: log})
	subscribe(t, service, 10)
	bill(t, service, 10, 50)
	return log, service.Position()
}

// checkAgainst fails unless views equal a replay of the log to their position.
func checkAgainst(t *testing.T, log projections.Source, live func(func(*projections.Snapshot) error) error) (position int64) {
	t.Helper()
	scratch := openViews(t, inMemory(vfs.NewMem(), nil))
	verdict, err := commands.Verify(t.Context(), commands.Verification{Log: log, Scratch: scratch, Live: live})
	must(t, errors.Join(err, verdict.ViewsErr, scratch.Close()))
	return verdict.ViewsAt
}

func TestAfterAPowerCutTheViewsAreBehindAndNeverWrong(t *testing.T) {
	t.Parallel()
	for name, largeBatch := range map[string]int{"through the memory table": pebbleviews.LargeBatch, "ingested": 2} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkPowerCuts(t, largeBatch)
		})
	}
}

func checkPowerCuts(t *testing.T, largeBatch int) {
	log, last := billedLog(t)
	type cut struct {
		disk   *vfs.MemFS
		synced int64
	}
	var (
		disk, random = vfs.NewCrashableMem(), rand.New(rand.NewPCG(1, 2))
		synced       atomic.Int64
		cutting      sync.Mutex
		cuts         []cut
	)
	cutPower := func() {
		cutting.Lock()
		defer cutting.Unlock()
		position := synced.Load()
		// Half of the cuts drop every unsynced write, and half keep some.
		cuts = append(cuts, cut{disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * (len(cuts) % 2), RNG: random}), position})
	}
	// The power is cut at each creation, sync, renaming and removal of a file, and before each flush.
	c := inMemory(vfs.WithLogging(disk, func(string, ...any) { cutPower() }), log)
	c = c.WithLargeBatch(largeBatch)
	views := openViews(t, c)
	for until := int64(0); views.Position() < last; {
		until = min(until+25, last)
		must(t, views.Filling(func() error {
			defer cutPower()
			return commands.Replay(t.Context(), log, last, journal.Point{Position: until}, views)
		}))
		synced.Store(views.Position())
	}
	must(t, views.Close())

	reached := map[int64]bool{}
	for i, cut := range cuts {
		views := openViews(t, inMemory(cut.disk, log))
		live := func(query func(*projections.Snapshot) error) error { return views.Read(t.Context(), query) }
		position := checkAgainst(t, log, live)
		if position < cut.synced {
			t.Fatalf("cut %d: the views reached event %d, and %d had been synced", i, position, cut.synced)
		}
		if !reached[position] {
			if must(t, views.CatchUp(t.Context(), log)); checkAgainst(t, log, live) != last {
				t.Fatalf("cut %d: the views did not catch up", i)
			}
		}
		reached[position] = true
		must(t, views.Close())
	}
	if len(reached) < 5 {
		t.Errorf("the cuts left the views at only these events: %v", reached)
	}
}

func TestInspectedViewsOutlastTheRemovalOfTheirFiles(t *testing.T) {
	t.Parallel()
	log, last := billedLog(t)
	folder := filepath.Join(t.TempDir(), "views")
	views := openViews(t, pebbleviews.Config{Folder: folder, Options: projections.Options{Log: log}})
	must(t, views.CatchUp(t.Context(), log))
	looks := 0
	if position := checkAgainst(t, log, func(query func(*projections.Snapshot) error) error {
		return pebbleviews.Inspect(t.Context(), folder, func(s *projections.Snapshot) error {
			if looks++; looks == 2 { // the one that compares
				must(t, views.Reset())
			}
			return query(s)
		})
	}); position != last {
		t.Errorf("the inspection saw %d of %d events", position, last)
	}
}

func TestDamageInViewsTooLargeToCheckIsFoundWhenMet(t *testing.T) {
	t.Parallel()
	log, last := billedLog(t)
	c := pebbleviews.Config{Folder: t.TempDir(), FS: vfs.Default, Options: projections.Options{Log: log}}
	must(t, openViews(t, c).Close())
	c.Logger = slog.New(slog.DiscardHandler)
	padded, err := pebbleviews.OpenStore(c)
	must(t, err)
	noise := rand.NewChaCha8([32]byte{})
	for i := range 34 << 10 {
		value := make([]byte, 1<<10)
		_, _ = noise.Read(value)
		must(t, padded.Write(kv.Batch{Changes: kv.Changes{{Key: []byte{0xfe, byte(i >> 8), byte(i)}, Value: value}}}))
	}
	must(t, padded.Close())
	tables, err := filepath.Glob(filepath.Join(c.Folder, "*.sst"))
	must(t, err)
	for _, path := range tables {
		file, err := os.ReadFile(path)
		if must(t, err); len(file) > 1<<20 {
			file[len(file)/2]++
			must(t, os.WriteFile(path, file, 0o600))
		}
	}

	store, err := pebbleviews.OpenStore(c)
	must(t, err)
	rows, err := store.Read()
	must(t, err)
	if err := rows.Scan(kv.Everything(), func(_, _ []byte) bool { return true }); !errors.Is(err, kv.ErrCorrupt) {
		t.Errorf("reading gave %v", err)
	}
	must(t, rows.Close())
	views, err := projections.OpenStore(store, func() (kv.Store, error) {
		must(t, os.RemoveAll(c.Folder))
		return pebbleviews.OpenStore(c)
	}, c.Options)
	must(t, err)
	defer views.Close()
	if err := views.CatchUp(t.Context(), log); !projections.IsCorrupt(err) || !views.Damaged() {
		t.Fatalf("writing gave %v", err)
	}
	if must(t, views.CatchUp(t.Context(), log)); views.Damaged() || views.Position() != last {
		t.Errorf("the rebuild reached event %d of %d", views.Position(), last)
	}
}

// A watchedLog counts its reads, and can edit what they return.
type watchedLog struct {
	projections.Source
	reads atomic.Int64
	edit  func(*journal.Record)
}

func (l *watchedLog) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	l.reads.Add(1)
	records, err := l.Source.Read(ctx, after, limit)
	for i := range records {
		if l.edit != nil {
			l.edit(&records[i])
		}
	}
	return records, err
}

func TestOnlyStoredInvoicesAreReadFromTheLogAndOnlyUnedited(t *testing.T) {
	t.Parallel()
	store := testkit.NewStore(t)
	log := &watchedLog{Source: store}
	views := openViews(t, inMemory(vfs.NewMem(), log))
	service := testkit.Start(t, commands.Config{Store: store, Views: views})
	subscribe(t, service, 2)
	if bill(t, service, 2, 20); log.reads.Load() > 0 {
		t.Fatalf("finalizing new invoices read the log %d times", log.reads.Load())
	}

	read := func() error {
		return views.Read(t.Context(), func(s *projections.Snapshot) error {
			if invoice, found := s.Invoice("inv_7"); !found || invoice.Lines[0].Amount != 4999 {
				return fmt.Errorf("got %+v", invoice)
			}
			return nil
		})
	}
	must(t, read())
	honest, err := store.Read(t.Context(), 0, 1000)
	must(t, err)
	other := slices.IndexFunc(honest, func(r journal.Record) bool { return strings.Contains(string(r.Data), `"id":"inv_8"`) })
	own := slices.IndexFunc(honest, func(r journal.Record) bool { return strings.Contains(string(r.Data), `"id":"inv_7"`) })
	for want, edit := range map[string]func(*journal.Record){
		"its hash does not match": func(r *journal.Record) { r.Data = []byte(strings.ReplaceAll(string(r.Data), "4999", "1")) },
		// Another invoice and the event before it, whose hashes fit each other.
		"not the event that this instance applied": func(r *journal.Record) {
			position := r.Position
			*r = honest[int(position)-1+other-own]
			r.Position = position
		},
	} {
		log.edit = edit
		if err := read(); err == nil || !strings.Contains(err.Error(), want) || views.Damaged() {
			t.Errorf("got %v, want %q and no rebuild", err, want)
		}
	}
}
