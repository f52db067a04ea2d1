package eventstoredb_test

// Each test here is about a way in which the client or the server could mislead the store.

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"go.uber.org/goleak"
	"google.golang.org/grpc/codes"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

func awaitHead(t *testing.T, log commands.Log, want int) {
	t.Helper()
	testkit.Eventually(t, "the store to answer", func() bool {
		head, err := log.Head(t.Context())
		if err == nil && head != int64(want) {
			t.Fatalf("the head is %d, want %d", head, want)
		}
		return err == nil
	})
}

func TestAnOutageKillsNoClientAndHangsNoCall(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	want := appended(t, store, nil)

	server.Nodes[0].Down()
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() {
			for range 12 { // more than the client's ten attempts at discovery
				if _, err := store.Head(t.Context()); err == nil {
					t.Error("a call succeeded during the outage")
				}
			}
		})
	}
	callers.Wait()

	server.Nodes[0].Up()
	awaitHead(t, store, len(want))
	storetest.WantLog(t, store, appended(t, store, want))
}

func TestFailuresLeakNoConnection(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	before := goleak.IgnoreCurrent()
	store := esdbtest.Open(t, server.URL, "eu")
	for range 5 {
		server.FailAppends(esdbtest.AppendFault{Code: codes.Unavailable})
		if store.Append(t.Context(), storetest.Command(0, 1)) == nil {
			t.Fatal("the append succeeded")
		}
		awaitHead(t, store, 0)
	}
	testkit.Eventually(t, "one connection to be left", func() bool { return server.Nodes[0].Connections() == 1 })
	must(t, store.Close())
	testkit.Eventually(t, "none to be left", func() bool { return server.Nodes[0].Connections() == 0 })
	// The server's and the proxy's own goroutines may have begun late.
	goleak.VerifyNone(t, before, goleak.IgnoreAnyFunction("net.(*TCPListener).Accept"))
}

func TestCloseMayRaceWithCalls(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	for range 20 {
		store := esdbtest.Open(t, server.URL, "eu")
		var started, callers sync.WaitGroup
		for range 4 {
			started.Add(1)
			callers.Go(func() {
				_, err := store.Head(t.Context())
				for started.Done(); err == nil; {
					_, err = store.Head(t.Context())
				}
				if !strings.Contains(err.Error(), "the store is closed") {
					t.Errorf("got %v", err)
				}
			})
		}
		started.Wait()
		must(t, store.Close())
		callers.Wait()
	}
}

func TestAStaleFollowerIsNeverRead(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{Followers: 1})
	want := appended(t, esdbtest.Open(t, server.Nodes[0].URL, "eu"), nil)
	storetest.WantLog(t, esdbtest.Open(t, server.Nodes[1].URL, "eu"), want)
	storetest.WantLog(t, esdbtest.Open(t, server.URL+"&nodePreference=follower", "eu"), want)
}

func TestTheStoreMovesWithTheLeader(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{Followers: 2})
	store := esdbtest.Open(t, server.URL, "eu")
	want := appended(t, store, nil)

	server.Elect(server.Nodes[1]) // the old leader names the new one
	want = appended(t, store, want)

	server.Nodes[1].Down() // this one cannot
	server.Elect(server.Nodes[2])
	awaitHead(t, store, len(want))
	storetest.WantLog(t, store, appended(t, store, want))
}

func TestNotLeaderIsNotAnEmptyLedger(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	want := appended(t, store, nil)

	server.Elect(nil)
	if head, err := store.Head(t.Context()); err == nil {
		t.Errorf("without a leader, the head is %d", head)
	}
	server.Elect(server.Nodes[0])
	awaitHead(t, store, len(want))
}

func TestAFailedReplyIsNeitherSuccessNorConflict(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	var want []journal.Record
	for _, code := range []codes.Code{codes.Aborted, codes.DeadlineExceeded, codes.Unavailable, codes.Canceled} {
		for _, commit := range []bool{true, false} {
			records := storetest.Command(int64(len(want)), 2)
			server.FailAppends(esdbtest.AppendFault{Code: code, Commit: commit})
			if err := store.Append(t.Context(), records); err == nil || errors.Is(err, commands.ErrConflict) {
				t.Fatalf("%v: got %v", code, err)
			}
			must(t, store.Append(t.Context(), records))
			want = append(want, records...)
		}
	}
	storetest.WantLog(t, store, want)
}

func TestACutReadIsNotACompleteOne(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	want := appended(t, store, nil)
	for _, after := range []int{0, 2} {
		server.CutReads(esdbtest.ReadFault{After: after, Code: codes.Unavailable})
		if records, err := store.Read(t.Context(), 0, 10); err == nil {
			t.Errorf("got %d records and no error", len(records))
		}
		storetest.WantLog(t, store, want)
	}
}

func TestADroppedSubscriptionFailsTheWaitAndIsTakenUpAgain(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	writer, follower := esdbtest.Open(t, server.URL, "eu"), esdbtest.Open(t, server.URL, "eu")
	lost := make(chan error, 1)
	go func() {
		_, err := follower.Wait(t.Context(), 0)
		lost <- err
	}()
	testkit.Eventually(t, "the wait to end", func() bool {
		server.DropSubscriptions()
		return len(lost) > 0
	})
	if <-lost == nil {
		t.Fatal("the wait found news in an empty log")
	}
	appended(t, writer, nil)
	if position, err := follower.Wait(t.Context(), 2); err != nil || position != 3 {
		t.Errorf("got %d, %v; want 3", position, err)
	}
}

func TestACancelledCallSaysSoAndHarmsNoOther(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store := esdbtest.Open(t, server.URL, "eu")
	server.Nodes[0].HoldReplies()

	ctx, cancel := context.WithCancel(t.Context())
	cancelled, patient := make(chan error), make(chan error)
	go func() { cancelled <- store.Append(ctx, storetest.Command(0, 1)) }()
	go func() {
		_, err := store.Load(t.Context(), "cursor")
		patient <- err
	}()
	testkit.Eventually(t, "the append to land", func() bool { return len(server.Streams()) > 0 })
	cancel()
	if err := <-cancelled; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	server.Nodes[0].Up()
	must(t, <-patient)
}

func TestADeadlineWithAUnitDoesNotBecomeZero(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	appended(t, esdbtest.Open(t, server.URL+"&defaultDeadline=5s", "eu"), nil)
}

func TestAForeignEventBreaksTheChain(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	config, err := esdb.ParseConnectionString(server.URL)
	must(t, err)
	client, err := esdb.NewClient(config)
	must(t, err)
	defer client.Close()
	_, err = client.AppendToStream(t.Context(), "couponry-eu", esdb.AppendToStreamOptions{}, esdb.EventData{EventType: "note", Data: []byte(`{}`)})
	must(t, err)

	records, err := esdbtest.Open(t, server.URL, "eu").Read(t.Context(), 0, 1)
	must(t, err)
	if _, ok := errors.AsType[*journal.Fault](records[0].Follows(journal.Head{})); !ok {
		t.Error("it passed for an event of the ledger")
	}
}
