package storage

import (
	"context"
	"time"

	"github.com/couponry/couponry/domain/journal"
)

// CallTimeout bounds one call to the store. EventStoreDB gives up a write after 2 s.
const CallTimeout = 3 * time.Second

// Timed gives a deadline to each call that takes one round trip, so that a store
// that does not answer cannot block the writer or a relay.
func Timed(store Store) Store { return timedStore{store} }

type timedStore struct{ Store }

func (s timedStore) Append(ctx context.Context, records []journal.Record) error {
	ctx, cancel := context.WithTimeout(ctx, CallTimeout)
	defer cancel()
	return s.Store.Append(ctx, records)
}

func (s timedStore) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	ctx, cancel := context.WithTimeout(ctx, CallTimeout)
	defer cancel()
	return s.Store.Read(ctx, after, limit)
}

func (s timedStore) Head(ctx context.Context) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, CallTimeout)
	defer cancel()
	return s.Store.Head(ctx)
}

func (s timedStore) Load(ctx context.Context, name string) (Slot, error) {
	ctx, cancel := context.WithTimeout(ctx, CallTimeout)
	defer cancel()
	return s.Store.Load(ctx, name)
}

func (s timedStore) Swap(ctx context.Context, slot Slot) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, CallTimeout)
	defer cancel()
	return s.Store.Swap(ctx, slot)
}
