// Package storetest is the one contract suite for [commands.Store]. Every
// adapter runs it. The product does not import it.
//
// Deprecated: This package is for Couponry's own use, and is not meant for import. What it
// has released keeps working.
package storetest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// patience is long, because only a failing test waits for all of it.
const patience = time.Minute

// An Opener opens a ledger at a place: a server's URL, or a folder.
type Opener[S commands.Store] func(ctx context.Context, place, ledger string) (S, error)

// An Adapter is a kind of store under test.
type Adapter[S commands.Store] struct {
	// Place returns somewhere to keep ledgers. Tests may be given the same one.
	Place              func(t testing.TB) string
	Open, OpenReadOnly Opener[S]
	// Shared says that the place is the URL of one server, and that several instances may write to a ledger.
	Shared bool
}

// Run holds an adapter to the contract.
func Run[S commands.Store](t *testing.T, adapter Adapter[S]) {
	tests := append(logTests(), slotTests()...)
	if adapter.Shared {
		tests = append(tests, sharedTests()...)
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			f := &fixture{T: t, ctx: ctx, place: adapter.Place(t), ledger: "test" + rand.Text(), shared: adapter.Shared}
			f.open = func(place, ledger string) commands.Store { return opened(f, adapter.Open, place, ledger) }
			f.openReadOnly = func() commands.Store { return opened(f, adapter.OpenReadOnly, f.place, f.ledger) }
			f.store = f.open(f.place, f.ledger)
			test.run(f)
		})
	}
}

type test struct {
	name string
	run  func(*fixture)
}

// A fixture is one test with an empty ledger.
type fixture struct {
	*testing.T
	ctx           context.Context
	store         commands.Store
	place, ledger string
	shared        bool
	open          func(place, ledger string) commands.Store
	openReadOnly  func() commands.Store
}

func opened[S commands.Store](f *fixture, open Opener[S], place, ledger string) commands.Store {
	f.Helper()
	store, err := open(f.ctx, place, ledger)
	f.must(err)
	f.Cleanup(func() { store.Close() })
	return store
}

// peer is the same ledger as another instance has it, where there can be one.
func (f *fixture) peer() commands.Store {
	if !f.shared {
		return f.store
	}
	return f.open(f.place, f.ledger)
}

// Command returns the records of one command that follows a position. They are
// good enough for a store, which checks no hash, and not for a replay.
func Command(after int64, events int) []journal.Record {
	records := make([]journal.Record, events)
	for i := range records {
		r := &records[i]
		r.Position = after + int64(i) + 1
		r.Header = fmt.Appendf(nil, `{"position":%d,"id":"%s","type":"coupon.redeemed","end":%t}`, r.Position, uuid.New(), i == events-1)
		r.Data = fmt.Appendf(nil, `{"amount":%d}`, r.Position)
		rand.Read(r.Hash[:])
	}
	return records
}

// WantLog fails a test unless a log holds exactly these records.
func WantLog(t testing.TB, log commands.Log, want []journal.Record) {
	t.Helper()
	var got []journal.Record
	for {
		page, err := log.Read(t.Context(), int64(len(got)), 1000)
		if err != nil {
			t.Fatal(err)
		}
		if len(page) == 0 {
			break
		}
		got = append(got, page...)
	}
	wantRecords(t, got, want)
	if head, err := log.Head(t.Context()); err != nil || head != int64(len(want)) {
		t.Fatalf("the head is %d, %v; want %d", head, err, len(want))
	}
}

func wantRecords(t testing.TB, got, want []journal.Record) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
	for i, r := range got {
		if w := want[i]; !reflect.DeepEqual(r, w) {
			t.Fatalf("got record %d %s %.200s %s\nwant %d %s %.200s %s", r.Position, r.Header, r.Data, r.Hash, w.Position, w.Header, w.Data, w.Hash)
		}
	}
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) wantError(err, want error) {
	f.Helper()
	if !errors.Is(err, want) {
		f.Fatalf("got %v, want %v", err, want)
	}
}

func (f *fixture) appended(records []journal.Record) []journal.Record {
	f.Helper()
	f.must(f.store.Append(f.ctx, records))
	return records
}

// oneWinner runs a write from several racers at once. All but one must get ErrConflict.
func (f *fixture) oneWinner(racers int, write func(racer int) error) (winner int) {
	f.Helper()
	errs := make([]error, racers)
	var racing sync.WaitGroup
	for i := range racers {
		racing.Go(func() { errs[i] = write(i) })
	}
	racing.Wait()
	winners := 0
	for i, err := range errs {
		if err == nil {
			winner, winners = i, winners+1
		} else {
			f.wantError(err, commands.ErrConflict)
		}
	}
	if winners != 1 {
		f.Fatalf("%d racers won", winners)
	}
	return winner
}
