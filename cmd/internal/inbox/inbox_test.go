package inbox_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/cmd/internal/inbox"
	"github.com/couponry/couponry/cmd/internal/slotmap"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/virtualtime"
)

type note string

func (n note) Merge(other note) note {
	if n != other {
		return ""
	}
	return n
}

type item = inbox.Item[note]

// working runs a queue until the returned function is called.
func working(t *testing.T, in *inbox.Inbox[note], work func(context.Context, item) error) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { in.Work(ctx, work, func(error) {}) })
	return func() {
		cancel()
		running.Wait()
	}
}

func add(t *testing.T, in *inbox.Inbox[note], items ...item) {
	t.Helper()
	if err := in.Add(t.Context(), items...); err != nil {
		t.Fatal(err)
	}
}

func TestACustomersItemsGoOneAtATimeByDeadline(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		store := testkit.NewStore(t)
		in, other := inbox.New[note](store, "inbox"), inbox.New[note](store, "inbox")
		add(t, in, item{ID: "late", Deadline: 9, Note: "kept"}, item{ID: "early", Deadline: 8, Note: "a"}, item{ID: "fails", Deadline: 2})
		add(t, other, item{ID: "late", Deadline: 10, Note: "kept"}, item{ID: "early", Deadline: 1, Note: "b"})
		var done []string
		began := time.Now()
		stop := working(t, in, func(_ context.Context, it item) error {
			done = append(done, fmt.Sprintf("%s%s at %d", it.ID, it.Note, int(time.Since(began).Seconds())))
			time.Sleep(10 * time.Second)
			if it.ID == "fails" && it.Failures == 0 {
				panic("a bug")
			}
			if len(done) == 3 {
				add(t, other, it) // it is added again while its work is under way
			}
			return nil
		})
		time.Sleep(time.Minute)
		stop()
		if want := []string{"early at 0", "fails at 10", "latekept at 20", "fails at 30", "latekept at 40"}; !slices.Equal(done, want) {
			t.Errorf("got %q, want %q", done, want)
		}
		if backlog, err := in.Backlog(t.Context()); backlog != (inbox.Backlog{}) || err != nil {
			t.Errorf("left over: %+v, %v", backlog, err)
		}
	})
}

func TestTheEarliestDeadlinesOfAllCustomersGoFirst(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		in, parts := inbox.New[note](testkit.NewStore(t), "inbox"), map[int]bool{}
		for n := 0; len(parts) < 40; n++ {
			if customer := fmt.Sprint("cus_", n); !parts[slotmap.PartOf(customer)] {
				parts[slotmap.PartOf(customer)] = true
				add(t, in, item{ID: customer, Customer: customer, Deadline: int64(41 - len(parts))})
			}
		}
		started := make(chan int64, 40)
		defer working(t, in, func(ctx context.Context, it item) error {
			started <- it.Deadline
			<-ctx.Done()
			return nil
		})()
		synctest.Wait()
		count := len(started)
		for range count {
			if deadline := <-started; deadline > int64(count) {
				t.Errorf("deadline %d is among the first %d to start", deadline, count)
			}
		}
		if count < 2 {
			t.Errorf("%d customers were worked on at once", count)
		}
	})
}

func TestMemoryDoesNotGrowWithTheBacklog(t *testing.T) {
	const waiting = 50_000
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second frees what pools held
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	virtualtime.Test(t, func(t *testing.T) {
		in := inbox.New[note](testkit.NewStore(t), "inbox")
		before, items := heap(), make([]item, waiting)
		for n := range items {
			items[n] = item{Kind: "invoice", ID: fmt.Sprintf("in_%024d", n), Customer: fmt.Sprintf("cus_%014d", n)}
		}
		add(t, in, items...)
		defer working(t, in, func(ctx context.Context, _ item) error {
			<-ctx.Done()
			return nil
		})()
		synctest.Wait()
		if grown := heap() - before; grown > 10*waiting {
			t.Errorf("the heap grew by %d bytes for %d items", grown, waiting)
		}
	})
}

func TestAFullInboxRefusesNewItemsAndLosesNone(t *testing.T) {
	in, items := inbox.New[note](testkit.NewStore(t), "inbox"), make([]item, 5000)
	for n := range items {
		items[n] = item{ID: fmt.Sprintf("in_%024d", n)}
	}
	add(t, in, items[:100]...)
	if err := in.Add(t.Context(), items...); !errors.Is(err, slotmap.ErrFull) {
		t.Errorf("got %v, want ErrFull", err)
	}
	if backlog, err := in.Backlog(t.Context()); backlog.Waiting != 100 || err != nil {
		t.Errorf("got %+v, %v; want the first 100", backlog, err)
	}
}

// slowSlots takes a second for each write, and counts the writes.
type slowSlots struct {
	commands.Slots
	writes atomic.Int64
}

func (s *slowSlots) Swap(ctx context.Context, slot commands.Slot) (int64, error) {
	s.writes.Add(1)
	time.Sleep(time.Second)
	return s.Slots.Swap(ctx, slot)
}

func TestABurstSharesItsWritesAndOutlivesTheCallerWhoWrites(t *testing.T) {
	virtualtime.Test(t, func(t *testing.T) {
		slots := &slowSlots{Slots: testkit.NewStore(t)}
		in := inbox.New[note](slots, "inbox")
		leaving, leave := context.WithCancel(t.Context())
		var adding sync.WaitGroup
		for _, id := range []string{"writes at once", "opens the next batch"} {
			adding.Go(func() { _ = in.Add(leaving, item{ID: id}) })
			synctest.Wait()
		}
		for n := range 100 {
			adding.Go(func() {
				if err := in.Add(t.Context(), item{ID: fmt.Sprint(n)}); err != nil {
					t.Error(err)
				}
			})
		}
		synctest.Wait()
		leave()
		adding.Wait()
		if backlog, err := in.Backlog(t.Context()); backlog.Waiting != 102 || slots.writes.Load() != 2 || err != nil {
			t.Errorf("%d writes left %+v, %v; want 2 writes and 102 items", slots.writes.Load(), backlog, err)
		}
	})
}
