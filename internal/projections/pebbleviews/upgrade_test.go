package pebbleviews_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/internal/projections/pebbleviews"
	"github.com/couponry/couponry/projections"
)

// editNote rewrites one of the notes of closed views.
func editNote(t testing.TB, c pebbleviews.Config, note string, edit func(string) string) {
	t.Helper()
	head, _ := pebbleviews.Head(c.Folder)
	if c.Logger = slog.New(slog.DiscardHandler); c.FS == nil {
		c.FS = vfs.Default
	}
	store, err := pebbleviews.OpenStore(c)
	must(t, err)
	rows, err := store.Read()
	must(t, err)
	key := []byte("\x00" + note)
	old, _, err := rows.Get(key)
	edited := edit(string(old))
	if must(t, err); edited == string(old) {
		t.Fatalf("the note is still %q", old)
	}
	must(t, errors.Join(rows.Close(), store.Write(kv.Batch{Changes: kv.Changes{{Key: key, Value: []byte(edited)}}, Head: head}), store.Close()))
}

// pretendOlder gives views other fingerprints, which is all that a start sees of a change to their folds.
func pretendOlder(t testing.TB, c pebbleviews.Config, views ...string) {
	editNote(t, c, "current", func(current string) string {
		return regexp.MustCompile(`(?m)^(`+strings.Join(views, "|")+`) `).ReplaceAllString(current, "$1 older")
	})
}

// A gatedLog holds up the reads that start at the log's beginning, which only a rebuild makes.
type gatedLog struct {
	commands.Store
	open    chan struct{}
	waiting atomic.Bool
}

func (l *gatedLog) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	if after == 0 && limit > 2 {
		l.waiting.Store(true)
		select {
		case <-l.open:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return l.Store.Read(ctx, after, limit)
}

// filledViews returns a billed log, and the place of closed views that hold all of it.
func filledViews(t *testing.T) (*gatedLog, pebbleviews.Config) {
	log, _ := billedLog(t)
	c := inMemory(vfs.NewMem(), log)
	views := openViews(t, c)
	must(t, errors.Join(views.CatchUp(t.Context(), log), views.Close()))
	return &gatedLog{Store: log, open: make(chan struct{})}, c
}

func wantProgress(t *testing.T, err error, view string) {
	t.Helper()
	if domain.CodeOf(err) != domain.Unavailable || !regexp.MustCompile(view+`.* 0% done \(0 of \d+ events\)`).MatchString(err.Error()) {
		t.Errorf("got %v, want the progress of %s", err, view)
	}
}

func TestBillingAndCheckoutGoOnWhileEveryReportIsRebuilt(t *testing.T) {
	t.Parallel()
	log, c := filledViews(t)
	pretendOlder(t, c, "books", "discount_history", "crossings", "limited", "invoice_days", "redemptions", "spend", "sales", "webhooks", "coupon_marks", "feed")
	views := openViews(t, c)
	service, ctx := testkit.Start(t, commands.Config{Store: log, Views: views}), t.Context()
	testkit.Eventually(t, "the rebuild to begin", log.waiting.Load)

	bill(t, service, 10, 60) // 50 repeats and 10 new invoices
	_, err := service.FinalizeInvoice(ctx, testkit.Admin, testkit.Request[domain.InvoiceRequest](t,
		`{"id": "mistake", "customer_id": "cus_0", "subscription_id": "sub_0", "currency": "EUR", "lines": [{"id": "plan", "amount": 1000}]}`))
	must(t, err)
	_, voidErr := service.VoidInvoice(ctx, testkit.Admin, "mistake")
	_, codeErr := service.CreateCode(ctx, testkit.Admin, testkit.Request[domain.CodeRequest](t, `{"coupon": "C", "code": "SAVE"}`))
	cart := `{"code": "SAVE", "customer_id": "new", "currency": "EUR", "lines": [{"id": "plan", "amount": 1000}]}`
	_, checkErr := service.CheckCode(ctx, testkit.Admin, testkit.Request[domain.CheckRequest](t, cart))
	_, holdErr := service.PlaceHold(ctx, testkit.Admin, testkit.Request[domain.HoldRequest](t, cart))
	must(t, errors.Join(voidErr, codeErr, checkErr, holdErr, service.Ready()))

	_, err = service.SpendReport(ctx, testkit.Admin, projections.SpendQuery{})
	wantProgress(t, err, "spend")
	yesterday := time.Now().UTC().AddDate(0, 0, -2).Format(time.DateOnly)
	_, err = service.CloseBooks(ctx, testkit.Admin, testkit.Request[domain.ClosingRequest](t, `{"through": "`+yesterday+`"}`))
	wantProgress(t, err, "books")
	live := func(query func(*projections.Snapshot) error) error { return views.Read(ctx, query) }
	checkAgainst(t, log.Store, live)

	// The writer stays busy while the rebuilt views are handed over to it.
	close(log.open)
	invoices := 60
	for ; len(views.Rebuilding().Views) > 0; invoices += 20 {
		bill(t, service, 10, invoices+20)
	}
	bill(t, service, 10, invoices+20)
	report, err := service.SpendReport(ctx, testkit.Admin, projections.SpendQuery{})
	if must(t, err); report.Value.Data[0].Redemptions != int64(invoices+20) {
		t.Errorf("got %+v for %d invoices that stand", report.Value.Data, invoices+20)
	}
	checkAgainst(t, log.Store, live)
}

func TestAnInstanceIsNotReadyUntilTheViewsThatBillingReadsAreRebuilt(t *testing.T) {
	t.Parallel()
	log, c := filledViews(t)
	pretendOlder(t, c, "periods")
	views := openViews(t, c)
	service := commands.New(commands.Config{Store: log, Views: views})
	running, stop := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- service.Run(running) }()
	testkit.Eventually(t, "the rebuild to begin", log.waiting.Load)
	wantProgress(t, service.Ready(), "periods")

	close(log.open)
	must(t, service.WaitReady(t.Context()))
	bill(t, service, 10, 60)
	checkAgainst(t, log.Store, func(query func(*projections.Snapshot) error) error { return views.Read(t.Context(), query) })
	stop()
	must(t, <-ended)
}

func TestViewsWithOneVersionForAllAreReplaced(t *testing.T) {
	t.Parallel()
	log, c := filledViews(t)
	editNote(t, c, "format", func(string) string { return strings.Repeat("5e", 32) }) // as the release with format 2 wrote it
	views := openViews(t, c)
	if views.Position() != 0 {
		t.Fatalf("they were kept, at event %d", views.Position())
	}
	must(t, views.CatchUp(t.Context(), log.Store))
	checkAgainst(t, log.Store, func(query func(*projections.Snapshot) error) error { return views.Read(t.Context(), query) })
}

// BenchmarkUpgrade bills a ledger, and then restarts it as if the fold of a report had changed. It finalizes
// invoices one by one until the report answers again. Give it a size with -benchtime, such as 1000000x.
func BenchmarkUpgrade(b *testing.B) {
	log, customers := testkit.NewStore(b), b.N/5+1
	c := pebbleviews.Config{Folder: b.TempDir(), Options: projections.Options{Log: log}}
	serve := func(use func(*commands.Service)) {
		views := openViews(b, c)
		service := commands.New(commands.Config{Store: log, Views: views})
		running, stop := context.WithCancel(b.Context())
		ended := make(chan error, 1)
		go func() { ended <- service.Run(running) }()
		must(b, service.WaitReady(running))
		use(service)
		stop()
		must(b, errors.Join(<-ended, views.Close()))
	}
	serve(func(service *commands.Service) {
		subscribe(b, service, customers)
		bill(b, service, customers, b.N)
	})
	pretendOlder(b, c, "spend")

	invoice := testkit.Request[domain.InvoiceRequest](b, `{"id": "i", "customer_id": "cus_0", "subscription_id": "sub_0", "currency": "EUR", "lines": [{"id": "plan", "amount": 4999}]}`)
	b.ResetTimer()
	began := time.Now()
	serve(func(service *commands.Service) {
		b.ReportMetric(time.Since(began).Seconds(), "s-until-ready")
		var longest time.Duration
		for sent := 1; ; sent++ {
			invoice.ID = fmt.Sprint("during_", sent)
			start := time.Now()
			_, err := service.FinalizeInvoice(b.Context(), testkit.Admin, invoice)
			must(b, err)
			longest = max(longest, time.Since(start))
			report, err := service.SpendReport(b.Context(), testkit.Admin, projections.SpendQuery{})
			if domain.CodeOf(err) == domain.Unavailable {
				continue
			}
			if must(b, err); report.Value.Data[0].Redemptions != int64(b.N+sent) {
				b.Fatalf("the report has %+v for %d invoices", report.Value.Data, b.N+sent)
			}
			b.ReportMetric(time.Since(began).Seconds(), "s-until-report")
			b.ReportMetric(float64(sent), "invoices-meanwhile")
			b.ReportMetric(float64(longest.Milliseconds()), "longest-invoice-ms")
			return
		}
	})
}
