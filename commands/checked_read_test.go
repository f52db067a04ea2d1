package commands_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// An editedStore is a real store whose reads a test can replace with another log.
type editedStore struct {
	commands.Store
	log      atomic.Pointer[[]journal.Record]
	pageSize int
}

func (s *editedStore) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	limit = min(limit, s.pageSize)
	log := s.log.Load()
	if log == nil {
		return s.Store.Read(ctx, after, limit)
	}
	rest := slices.DeleteFunc(slices.Clone(*log), func(r journal.Record) bool { return r.Position <= after })
	return rest[:min(limit, len(rest))], nil
}

// forged returns a log with one event edited, and so many hashes computed again from there on.
func forged(log []journal.Record, position int64, rehashed int) []journal.Record {
	log, at := slices.Clone(log), int(position-1)
	log[at].Header = bytes.Replace(log[at].Header, []byte(`"admin"`), []byte(`"forger"`), 1)
	for i := at; i < min(at+rehashed, len(log)); i++ {
		var previous journal.Hash
		if i > 0 {
			previous = log[i-1].Hash
		}
		log[i].Hash = sha256.Sum256(fmt.Appendf(nil, `%s%s,"data":%s}`, previous, bytes.TrimSuffix(log[i].Header, []byte("}")), log[i].Data))
	}
	return log
}

// storedLog returns a node with a few invoices, and the events that it has stored.
func storedLog(t *testing.T, pageSize int) (node, *editedStore, []journal.Record) {
	t.Helper()
	store := &editedStore{Store: testkit.NewStore(t), pageSize: pageSize}
	n := discounting(t, store, `{}`)
	for i := range 4 {
		wantCode(t, n.finalize(strconv.Itoa(i)), "")
	}
	log, err := store.Store.Read(t.Context(), 0, 100)
	if err != nil {
		t.Fatal(err)
	}
	return n, store, log
}

func (n node) eventAt(position int64) (commands.Event, error) {
	paging := projections.Paging{After: strconv.FormatInt(position-1, 10), Limit: new(int64(1))}
	page, err := n.Events(n.t.Context(), testkit.Admin, commands.EventQuery{FeedQuery: projections.FeedQuery{Paging: paging}})
	if err != nil {
		return commands.Event{}, err
	}
	return page.Value.Data[0], nil
}

func TestAnEditedEventIsNeverServedAndDistantOnesStillAre(t *testing.T) {
	for _, pageSize := range []int{1, 2, 1000} {
		n, store, log := storedLog(t, pageSize)
		for _, edited := range log {
			at := edited.Position
			for name, edit := range map[string][]journal.Record{
				"edited":   forged(log, at, 0),
				"rehashed": forged(log, at, 1),
				"dropped":  slices.Delete(slices.Clone(log), int(at-1), int(at)),
			} {
				store.log.Store(&edit)
				for _, want := range log {
					got, err := n.eventAt(want.Position)
					switch distance := max(want.Position-at, at-want.Position); {
					case distance == 0 && domain.CodeOf(err) != domain.Unavailable:
						t.Errorf("pages of %d: event %d was %s, and reading it gave %v", pageSize, at, name, err)
					case (distance > 1 || err == nil) && got.Hash != want.Hash:
						t.Errorf("pages of %d: event %d was %s, and event %d reads as %v, %v", pageSize, at, name, want.Position, got, err)
					}
				}
			}
		}
	}
}

func TestEveryReaderRefusesAnEditedEvent(t *testing.T) {
	n, store, log := storedLog(t, 1000)
	ctx, customer := t.Context(), domain.Subject{Kind: domain.KindCustomer, ID: "c"}
	applied := log[slices.IndexFunc(log, func(r journal.Record) bool { return bytes.Contains(r.Header, []byte(domain.TypeDiscountApplied)) })].Position
	past := commands.PastQuery{AsOf: strconv.Itoa(len(log))}
	for name, read := range map[string]func() error{
		"feed": func() error {
			_, err := n.Events(ctx, testkit.Admin, commands.EventQuery{})
			return err
		},
		"history": func() error {
			_, err := n.History(ctx, testkit.Admin, customer, projections.Paging{NewestFirst: true})
			return err
		},
		"as_of": func() error {
			_, err := n.DiscountsAsOf(ctx, testkit.Admin, customer, commands.PastDiscountQuery{PastQuery: past})
			return err
		},
		"replay": func() error {
			return commands.Replay(ctx, store, int64(len(log)), journal.Point{Position: applied}, testkit.NewViews(t))
		},
	} {
		store.log.Store(nil)
		wantCode(t, read(), "")
		for rehashed := range 2 {
			store.log.Store(new(forged(log, applied, rehashed)))
			if read() == nil {
				t.Errorf("%s accepts an edit with %d hashes computed again", name, rehashed)
			}
		}
	}
}

func TestTheViewsHeadRevealsARewriteToTheEnd(t *testing.T) {
	n, store, log := storedLog(t, 1000)
	store.log.Store(new(forged(log, 1, len(log))))
	_, err := n.Events(t.Context(), testkit.Admin, commands.EventQuery{})
	wantCode(t, err, domain.Unavailable)
}

func TestAFutureAsOfIsRefused(t *testing.T) {
	clock := testkit.NewClock()
	service := testkit.Start(t, commands.Config{Now: clock.Now})
	for asOf, refused := range map[string]bool{
		clock.Now().Format(time.DateOnly):                     false,
		clock.Now().Add(5 * time.Second).Format(time.RFC3339): false,
		clock.Now().Add(2 * time.Minute).Format(time.RFC3339): true,
		clock.Now().Add(48 * time.Hour).Format(time.DateOnly): true,
	} {
		query := commands.PastDiscountQuery{PastQuery: commands.PastQuery{AsOf: asOf}}
		_, err := service.DiscountsAsOf(t.Context(), testkit.Admin, domain.Subject{Kind: domain.KindCustomer, ID: "c"}, query)
		if (err != nil) != refused || refused && domain.CodeOf(err) != domain.CodeOf(domain.InvalidField("as_of", "")) {
			t.Errorf("as of %s: got %v, want refused %t", asOf, err, refused)
		}
	}
}
