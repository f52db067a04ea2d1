package commands_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var errInjected = errors.New("injected fault")

type appendFunc func(ctx context.Context, records []journal.Record) error

// A faultyStore is a real store whose appends a test can take over. It never
// tells of news, so that an instance learns of others' writes only when it must.
type faultyStore struct {
	commands.Store
	onAppend atomic.Pointer[appendFunc]
	down     atomic.Bool
}

func (s *faultyStore) intercept(f appendFunc) { s.onAppend.Store(&f) }

func (s *faultyStore) heal() {
	s.onAppend.Store(nil)
	s.down.Store(false)
}

func (s *faultyStore) Append(ctx context.Context, records []journal.Record) error {
	if s.down.Load() {
		return errInjected
	}
	if f := s.onAppend.Load(); f != nil {
		return (*f)(ctx, records)
	}
	return s.Store.Append(ctx, records)
}

func (s *faultyStore) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	if s.down.Load() {
		return nil, errInjected
	}
	return s.Store.Read(ctx, after, limit)
}

func (s *faultyStore) Head(ctx context.Context) (int64, error) {
	if s.down.Load() {
		return 0, errInjected
	}
	return s.Store.Head(ctx)
}

func (s *faultyStore) Wait(ctx context.Context, _ int64) (int64, error) {
	<-ctx.Done()
	return 0, ctx.Err()
}

// A node is an instance on a faulty store.
type node struct {
	*commands.Service
	t     *testing.T
	store *faultyStore
}

func startNode(t *testing.T, store commands.Store) node {
	t.Helper()
	faulty := &faultyStore{Store: store}
	return node{testkit.Start(t, commands.Config{Store: faulty}), t, faulty}
}

// discounting returns a node whose customer "c" has the coupon "TEN" with these limits.
func discounting(t *testing.T, store commands.Store, limits string) node {
	t.Helper()
	n := startNode(t, store)
	_, err := n.CreateCoupon(t.Context(), testkit.Admin, testkit.Request[domain.CouponRequest](t,
		`{"name": "Ten", "reference": "TEN", "discount": {"type": "percent", "percent": 10}, "duration": {"type": "forever"}, "activate": true, "limits": `+limits+`}`))
	if err == nil {
		_, err = n.attachTen(t.Context(), testkit.Admin, "c")
	}
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func (n node) attachTen(ctx context.Context, c commands.Caller, customer string) (commands.Answer[domain.Discount], error) {
	return n.AttachDiscount(ctx, c, domain.Subject{Kind: domain.KindCustomer, ID: customer}, domain.DiscountRequest{Claim: domain.CouponSelector{Coupon: "TEN"}})
}

func billOf(id string, lines int) domain.InvoiceRequest {
	euro, _ := domain.ParseCurrency("EUR")
	r := domain.InvoiceRequest{Bill: domain.Bill{ID: id, CustomerID: "c", Currency: euro}}
	for i := range lines {
		r.Lines = append(r.Lines, domain.Line{ID: fmt.Sprintf("%0250d", i), Amount: 1000})
	}
	return r
}

func (n node) finalize(id string) error {
	_, err := n.FinalizeInvoice(n.t.Context(), testkit.Admin, billOf(id, 1))
	return err
}

// wantRedemptions looks at the log itself, through a new instance.
func (n node) wantRedemptions(want int64) {
	n.t.Helper()
	coupon, err := startNode(n.t, n.store.Store).Coupon(n.t.Context(), testkit.Admin, "TEN")
	if got := coupon.Value.Counts.Redemptions; err != nil || got != want {
		n.t.Errorf("the log holds %d redemptions (%v), want %d", got, err, want)
	}
}

// hold stops an append until release is called, so that
// commands pile up behind it. It reports the size of each later append.
func (n node) hold() (release func(), appends <-chan int) {
	entered, released, sizes := make(chan struct{}), make(chan struct{}), make(chan int, 1000)
	n.store.intercept(func(ctx context.Context, records []journal.Record) error {
		n.store.intercept(func(ctx context.Context, records []journal.Record) error {
			sizes <- len(records)
			return n.store.Store.Append(ctx, records)
		})
		close(entered)
		<-released
		return n.store.Store.Append(context.WithoutCancel(ctx), records)
	})
	offering := testkit.Request[domain.OfferingRequest](n.t, `{"name": "Held", "prices": {"EUR": 1}}`)
	go func() { _, _ = n.CreateOffering(n.t.Context(), testkit.Admin, offering) }()
	<-entered
	return func() { close(released) }, sizes
}

// queue starts a command behind a held writer, and returns where its error will arrive.
func (n node) queue(command func() error) <-chan error {
	before, done := n.QueueDepth(), make(chan error, 1)
	go func() { done <- command() }()
	testkit.Eventually(n.t, "the command to be queued", func() bool { return n.QueueDepth() > before })
	return done
}

func wantCode(t *testing.T, err error, want domain.RefusalCode) {
	t.Helper()
	if domain.CodeOf(err) != want || want == "" && err != nil {
		t.Errorf("got %v, want %q", err, want)
	}
}
