package storetest

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

func logTests() []test {
	return []test{
		{"bytes are kept as given", bytesAreKept},
		{"a read starts after a position and keeps its limit", readsArePaged},
		{"an append must follow the head", appendFollowsHead},
		{"racing appends have one winner", racingAppends},
		{"readers see whole commands only", wholeCommands},
		{"a follower resumes where it stopped", followerResumes},
		{"a resend is never stored twice", resendIsHarmless},
		{"an abandoned append can be settled", abandonedAppends},
		{"the size limit is exact", sizeLimit},
		{"a correction may be as large as the store says", largeCorrection},
		{"a read of large events is bounded", largeReads},
		{"ledgers are kept apart", ledgersApart},
		{"a ledger outlives its store", reopening},
		{"a read-only store reads and cannot write", readOnly},
		{"calls end with their context", contextsEnd},
	}
}

func bytesAreKept(f *fixture) {
	WantLog(f, f.store, nil)
	records := Command(0, 1)
	records[0].Header = bytes.Replace(records[0].Header, []byte(`{`), []byte(`{ "actor" : "\u00e9 é","header":{},`), 1)
	records[0].Data = []byte(`{"z": 1.50,  "a":"\u0000 \" \\ '); -- 世界 %s", "big":123456789012345678901234567890}`)
	WantLog(f, f.store, f.appended(records))
}

func readsArePaged(f *fixture) {
	all := f.appended(Command(0, 10))
	for _, c := range []struct{ after, limit, from, to int }{{0, 1, 0, 1}, {0, 100, 0, 10}, {3, 4, 3, 7}, {9, 5, 9, 10}, {10, 5, 0, 0}, {99, 5, 0, 0}} {
		got, err := f.store.Read(f.ctx, int64(c.after), c.limit)
		f.must(err)
		wantRecords(f, got, all[c.from:c.to])
	}
}

func appendFollowsHead(f *fixture) {
	f.wantError(f.store.Append(f.ctx, Command(1, 1)), commands.ErrConflict)
	want := f.appended(Command(0, 3))
	for _, after := range []int64{0, 1, 2, 4, 100} {
		f.wantError(f.store.Append(f.ctx, Command(after, 5)), commands.ErrConflict)
	}
	for _, malformed := range [][]journal.Record{nil, slices.Concat(Command(3, 1), Command(5, 1))} {
		if f.store.Append(f.ctx, malformed) == nil {
			f.Fatalf("an append of %d records that are not a run succeeded", len(malformed))
		}
	}
	WantLog(f, f.store, want)
}

func racingAppends(f *fixture) {
	stores := []commands.Store{f.store, f.peer()}
	var want []journal.Record
	for range 20 {
		var entries [4][]journal.Record
		for i := range entries {
			entries[i] = Command(int64(len(want)), 1+i)
		}
		winner := f.oneWinner(len(entries), func(i int) error { return stores[i%2].Append(f.ctx, entries[i]) })
		want = append(want, entries[winner]...)
	}
	WantLog(f, f.store, want)
}

func wholeCommands(f *fixture) {
	const events, total = 25, 500
	reader := f.peer()
	var writing errgroup.Group
	writing.Go(func() (err error) {
		for head := int64(0); head < total && err == nil; head += events {
			err = f.store.Append(f.ctx, Command(head, events))
		}
		return err
	})
	// A read may stop anywhere. But once one event of a command can be read, all of them can.
	for seen := int64(0); seen < total; {
		first, err := reader.Read(f.ctx, seen, 1)
		f.must(err)
		if len(first) == 0 {
			continue
		}
		last, err := reader.Read(f.ctx, seen+events-1, 1)
		f.must(err)
		if len(last) == 0 {
			f.Fatalf("event %d showed without the end of its command", seen+1)
		}
		seen += events
	}
	f.must(writing.Wait())
}

func followerResumes(f *fixture) {
	const total = 60
	follower := f.peer()
	want := f.appended(Command(0, 3))
	var got []journal.Record
	followTo := func(end int) {
		for len(got) < end {
			position, err := follower.Wait(f.ctx, int64(len(got)))
			f.must(err)
			page, err := follower.Read(f.ctx, int64(len(got)), total)
			f.must(err)
			if position <= int64(len(got)) || len(page) == 0 {
				f.Fatalf("waiting after %d gave %d, and then %d records", len(got), position, len(page))
			}
			got = append(got, page...)
		}
	}
	followTo(len(want))

	brief, cancel := context.WithTimeout(f.ctx, 50*time.Millisecond)
	defer cancel()
	_, err := follower.Wait(brief, 3)
	f.wantError(err, context.DeadlineExceeded)

	want = append(want, f.appended(Command(3, 3))...) // while nobody waits
	var writing errgroup.Group
	writing.Go(func() (err error) {
		for len(want) < total && err == nil {
			records := Command(int64(len(want)), 3)
			want, err = append(want, records...), f.store.Append(f.ctx, records)
		}
		return err
	})
	followTo(total)
	f.must(writing.Wait())
	wantRecords(f, got, want)
}

func resendIsHarmless(f *fixture) {
	first := f.appended(Command(0, 2))
	f.resend(f.store, first)
	second := f.appended(Command(2, 2))
	f.resend(f.peer(), first)
	f.resend(f.store, second)
	WantLog(f, f.store, slices.Concat(first, second))
}

func (f *fixture) resend(store commands.Store, records []journal.Record) {
	f.Helper()
	if err := store.Append(f.ctx, records); err != nil {
		f.wantError(err, commands.ErrConflict)
	}
}

// abandonedAppends gives up on each append a little later than on the one before.
func abandonedAppends(f *fixture) {
	var want []journal.Record
	for i := range 20 {
		records := Command(int64(len(want)), 3)
		ctx, cancel := context.WithCancel(f.ctx)
		time.AfterFunc(time.Duration(i)*100*time.Microsecond, cancel)
		if err := f.store.Append(ctx, records); errors.Is(err, commands.ErrConflict) {
			f.Fatal("an append without a rival got a conflict")
		}
		f.resend(f.store, records)
		want = append(want, records...)
	}
	WantLog(f, f.store, want)
}

// padded grows the last record until the append has a size.
func padded(records []journal.Record, size int) []journal.Record {
	last := &records[len(records)-1]
	last.Data = []byte(`{"pad":""}`)
	for _, r := range records {
		size -= r.Size()
	}
	last.Data = []byte(`{"pad":"` + strings.Repeat("x", size) + `"}`)
	return records
}

func sizeLimit(f *fixture) {
	var want []journal.Record
	for _, events := range []int{1, 2400} {
		head := int64(len(want))
		f.wantError(f.store.Append(f.ctx, padded(Command(head, events), journal.MaxAppendBytes+1)), commands.ErrTooLarge)
		want = append(want, f.appended(padded(Command(head, events), journal.MaxAppendBytes))...)
	}
	WantLog(f, f.store, want)
}

func largeCorrection(f *fixture) {
	limiter, ok := f.store.(commands.CorrectionLimiter)
	if !ok {
		f.Skip("the store takes no larger correction")
	}
	correction := func(size int) []journal.Record {
		records := Command(0, 2)
		records[0].Header = bytes.Replace(records[0].Header, []byte("coupon.redeemed"), []byte("invoice.voided"), 1)
		return padded(records, size)
	}
	limit := min(limiter.MaxCorrectionBytes(), journal.MaxCorrectionBytes)
	f.wantError(f.store.Append(f.ctx, correction(limit+1)), commands.ErrTooLarge)
	WantLog(f, f.store, f.appended(correction(limit)))
}

func largeReads(f *fixture) {
	const events = 7
	var want []journal.Record
	for head := range int64(events) {
		want = append(want, f.appended(padded(Command(head, 1), journal.MaxAppendBytes))...)
	}
	page, err := f.store.Read(f.ctx, 0, 1000)
	f.must(err)
	if len(page) == events {
		f.Errorf("one read held all %d of the largest events", events)
	}
	WantLog(f, f.store, want)
}

func ledgersApart(f *fixture) {
	ours := f.appended(Command(0, 2))
	f.swap(f.store, "cursor", `{"ours":true}`, 0)
	for _, name := range []string{f.ledger + "-2", f.ledger + ".cursor", f.ledger[:len(f.ledger)-1]} {
		other := f.open(f.place, name)
		WantLog(f, other, nil)
		f.wantNames(other)
		theirs := Command(0, 3)
		f.must(other.Append(f.ctx, theirs))
		f.swap(other, "cursor", `{"ours":false}`, 0)
		WantLog(f, other, theirs)
	}
	WantLog(f, f.store, ours)
	f.wantSlot(f.store, "cursor", `{"ours":true}`, 1)
}

func reopening(f *fixture) {
	want := f.appended(Command(0, 2))
	f.swap(f.store, "cursor", `{"position":2}`, 0)
	f.must(f.store.Close())
	if _, err := f.store.Head(f.ctx); err == nil {
		f.Error("a closed store answered")
	}

	f.store = f.open(f.place, f.ledger)
	f.wantSlot(f.store, "cursor", `{"position":2}`, 1)
	if position, err := f.store.Wait(f.ctx, 0); err != nil || position != 2 {
		f.Fatalf("waiting for what was there gave %d, %v", position, err)
	}
	WantLog(f, f.store, append(want, f.appended(Command(2, 1))...))
}

func readOnly(f *fixture) {
	want := f.appended(Command(0, 2))
	reader := f.openReadOnly()
	want = append(want, f.appended(Command(2, 1))...)
	if reader.Append(f.ctx, Command(3, 1)) == nil {
		f.Error("it appended")
	}
	if _, err := reader.Swap(f.ctx, commands.Slot{Name: "cursor", Value: []byte(`{}`)}); err == nil {
		f.Error("it swapped")
	}
	WantLog(f, reader, want)
	f.wantNames(reader)
}

func contextsEnd(f *fixture) {
	done, cancel := context.WithCancel(f.ctx)
	cancel()
	for _, err := range everyCall(done, f.store) {
		f.wantError(err, context.Canceled)
	}
	WantLog(f, f.store, nil)
}

// everyCall makes each call of the port on an empty ledger, and returns their errors.
func everyCall(ctx context.Context, store commands.Store) []error {
	_, read := store.Read(ctx, 0, 1)
	_, head := store.Head(ctx)
	_, wait := store.Wait(ctx, 0)
	_, load := store.Load(ctx, "cursor")
	_, names := store.Names(ctx)
	_, swap := store.Swap(ctx, commands.Slot{Name: "cursor", Value: []byte(`{}`)})
	return []error{read, head, wait, load, names, swap, store.Append(ctx, Command(0, 1))}
}
