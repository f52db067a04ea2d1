package simulation

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/eventstoredb"
	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/virtualtime"
)

func TestSimulationOnTheSharedStores(t *testing.T) {
	for name, open := range map[string]func(*testing.T) commands.Log{
		"postgres": func(t *testing.T) commands.Log { return pgtest.Open(t, pgtest.URL(t), "simulated") },
		"eventstoredb": func(t *testing.T) commands.Log {
			store, err := eventstoredb.Open(t.Context(), esdbtest.Start(t, esdbtest.Options{}).URL, "simulated")
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = store.Close() })
			return store
		},
	} {
		t.Run(name, func(t *testing.T) {
			remote := newRemoteLog(t, open(t))
			virtualtime.Test(t, func(t *testing.T) {
				remote.Store = testkit.NewStore(t)
				newWorld(t, max(*onlySeed, 1), remote, map[string]int{}).run()
			})
		})
	}
}

// A remoteLog calls a log from outside the simulation, since a connection needs real time.
// Simulated time stands still meanwhile. All but the log is in the embedded store.
type remoteLog struct {
	commands.Store
	log   commands.Log
	mu    sync.Mutex
	calls chan func(context.Context) error
	done  chan error
}

func newRemoteLog(t *testing.T, log commands.Log) *remoteLog {
	r := &remoteLog{log: log, calls: make(chan func(context.Context) error), done: make(chan error)}
	go func() {
		for call := range r.calls {
			r.done <- call(t.Context())
		}
	}()
	t.Cleanup(func() { close(r.calls) })
	return r
}

func (r *remoteLog) call(do func(context.Context) error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.calls <- do
	return <-r.done
}

func (r *remoteLog) Append(_ context.Context, records []journal.Record) error {
	return r.call(func(ctx context.Context) error { return r.log.Append(ctx, records) })
}

func (r *remoteLog) Read(_ context.Context, after int64, limit int) (records []journal.Record, err error) {
	err = r.call(func(ctx context.Context) (err error) {
		records, err = r.log.Read(ctx, after, limit)
		return err
	})
	return records, err
}

func (r *remoteLog) Head(context.Context) (head int64, err error) {
	err = r.call(func(ctx context.Context) (err error) {
		head, err = r.log.Head(ctx)
		return err
	})
	return head, err
}

// Wait polls, because a wait outside the simulation would keep its time from passing.
func (r *remoteLog) Wait(ctx context.Context, after int64) (int64, error) {
	for {
		if head, err := r.Head(ctx); err != nil || head > after {
			return head, err
		}
		select {
		case <-ctx.Done():
			return 0, ctx.Err()
		case <-time.After(tick):
		}
	}
}
