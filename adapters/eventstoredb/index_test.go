package eventstoredb_test

// Each test here is about the time in which an append is written and cannot be read yet.

import (
	"context"
	"errors"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/storetest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
)

func inBackground(call func() error) <-chan error {
	outcome := make(chan error, 1)
	go func() { outcome <- call() }()
	return outcome
}

func TestAnAppendThatIsNotIndexedIsNotAcknowledged(t *testing.T) {
	t.Parallel()
	server := esdbtest.Start(t, esdbtest.Options{})
	store, records := esdbtest.Open(t, server.URL, "eu"), storetest.Command(0, 2)
	release := server.HoldIndex()
	if err := store.Append(t.Context(), records); status.Code(err) != codes.Aborted {
		t.Fatalf("got %v, want the server's timeout", err)
	}
	storetest.WantLog(t, store, nil)
	release()
	storetest.WantLog(t, store, records)
}

func TestADroppedResendSucceedsOnceTheFirstSendIsIndexed(t *testing.T) {
	server := esdbtest.Start(t, esdbtest.Options{})
	store, records := esdbtest.Open(t, server.URL, "eu"), storetest.Command(0, 2)
	release := server.HoldIndex()
	server.FailAppends(esdbtest.AppendFault{Code: codes.Unavailable, Commit: true})
	if store.Append(t.Context(), records) == nil {
		t.Fatal("the first send succeeded")
	}
	resend := inBackground(func() error { return store.Append(t.Context(), records) })
	testkit.Eventually(t, "the resend to be dropped", func() bool { return server.Refusals() == 1 })
	release()
	must(t, <-resend)
	storetest.WantLog(t, store, records)
}

func TestAConflictIsReportedOnceTheWinnerCanBeRead(t *testing.T) {
	for stream, write := range map[string]func(context.Context, commands.Store) error{
		"couponry-eu": func(ctx context.Context, store commands.Store) error {
			return store.Append(ctx, storetest.Command(3, 1))
		},
		"couponry_slot-eu:cursor": func(ctx context.Context, store commands.Store) error {
			_, err := store.Swap(ctx, commands.Slot{Name: "cursor", Value: []byte(`{}`), Version: 1})
			return err
		},
	} {
		t.Run(stream, func(t *testing.T) {
			t.Parallel()
			server := esdbtest.Start(t, esdbtest.Options{})
			winner, loser := esdbtest.Open(t, server.URL, "eu"), esdbtest.Open(t, server.URL, "eu")
			appended(t, winner, nil)
			_, err := winner.Swap(t.Context(), commands.Slot{Name: "cursor", Value: []byte(`{}`)})
			must(t, err)
			release := server.HoldIndex()
			server.FailAppends(esdbtest.AppendFault{Code: codes.Unavailable, Commit: true})
			if write(t.Context(), winner) == nil {
				t.Fatal("the winner was answered")
			}

			brief, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
			defer cancel()
			if err := write(brief, loser); !errors.Is(err, context.DeadlineExceeded) {
				t.Fatalf("while the winner cannot be read, got %v", err)
			}
			before := server.Refusals()
			lost := inBackground(func() error { return write(t.Context(), loser) })
			testkit.Eventually(t, "the server to refuse", func() bool { return server.Refusals() > before })
			release()
			if err := <-lost; !errors.Is(err, commands.ErrConflict) {
				t.Errorf("got %v, want a conflict", err)
			}
		})
	}
}
