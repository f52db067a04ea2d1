package commands

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain/journal"
)

// callTimeout bounds one call to the store. EventStoreDB gives up a write after 2 s.
const callTimeout = 3 * time.Second

// A timedStore gives a deadline to each call that takes one round trip, so that
// a silent store can hold neither the writer nor a relay.
type timedStore struct{ Store }

func (s timedStore) Append(ctx context.Context, records []journal.Record) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return s.Store.Append(ctx, records)
}

func (s timedStore) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return s.Store.Read(ctx, after, limit)
}

func (s timedStore) Head(ctx context.Context) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return s.Store.Head(ctx)
}

func (s timedStore) Load(ctx context.Context, name string) (Slot, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return s.Store.Load(ctx, name)
}

func (s timedStore) Swap(ctx context.Context, slot Slot) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	return s.Store.Swap(ctx, slot)
}
