package pebbleviews_test

import (
	"os"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

// BenchmarkLedger bills a customer for every five invoices, and then rebuilds the
// views. Give it a size with -benchtime, such as 100000x.
func BenchmarkLedger(b *testing.B) {
	log, customers := testkit.NewStore(b), b.N/5+1
	c := pebbleviews.Config{Folder: b.TempDir(), Options: projections.Options{Log: log}}
	views := openViews(b, c)
	service := testkit.Start(b, commands.Config{Store: log, Views: views})
	subscribe(b, service, customers)
	b.ResetTimer()
	bill(b, service, customers, b.N)
	b.StopTimer()

	empty := c
	empty.Folder = b.TempDir()
	rebuilt, began := openViews(b, empty), time.Now()
	must(b, rebuilt.CatchUp(b.Context(), log))
	b.ReportMetric(float64(rebuilt.Position())/time.Since(began).Seconds(), "replayed-events/s")

	must(b, views.Filling(func() error { return nil }))
	b.ReportMetric(float64(folderSize(b, c.Folder))/float64(b.N), "view-bytes/invoice")
}

// BenchmarkWriter does only what the writer's goroutine does for an invoice: decide, encode, hash, apply and
// read the answer. That work cannot be shared, so its rate is the ceiling on a machine with many cores.
func BenchmarkWriter(b *testing.B) {
	const customers, batch = 10_000, 64
	log := testkit.NewStore(b)
	views := openViews(b, pebbleviews.Config{Folder: b.TempDir(), Options: projections.Options{Log: log}})
	subscribe(b, testkit.Start(b, commands.Config{Store: log}), customers)
	must(b, views.CatchUp(b.Context(), log))
	invoiceOf := invoicesOf(b, customers)
	newUUID := func() uuid.UUID { return uuid.Must(uuid.NewV7()) }
	env := domain.Env{Now: time.Now(), Actor: testkit.Admin.Actor, NewID: func(prefix string) string { return prefix + newUUID().String() }}
	b.ResetTimer()
	for n := 0; n < b.N; n += batch {
		tx := views.Begin()
		for i := n; i < n+batch; i++ {
			decision, err := domain.FinalizeInvoice(tx.Snapshot, env, invoiceOf(i))
			must(b, err)
			entries, err := journal.Seal(tx.Head(), journal.Command{At: env.Now, Actor: env.Actor.ID, Events: decision.Events}, newUUID)
			must(b, err)
			tx.Apply(entries)
			if invoice, _ := tx.Invoice(decision.Resource); tx.InvoiceDetails(invoice).DiscountTotal == 0 {
				b.Fatal("the invoice got no discount")
			}
		}
		sealed, err := tx.Seal()
		must(b, err)
		b.StopTimer()
		must(b, sealed.Publish())
		b.StartTimer()
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "invoices/s")
}

func folderSize(b *testing.B, folder string) (size int64) {
	files, err := os.ReadDir(folder)
	must(b, err)
	for _, file := range files {
		if info, err := file.Info(); err == nil { // a compaction may have removed it
			size += info.Size()
		}
	}
	return size
}
