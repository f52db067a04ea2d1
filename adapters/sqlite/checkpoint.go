package sqlite

import (
	"context"

	"github.com/couponry/couponry/domain/journal"
)

// checkpointBytes of new events start a checkpoint. SQLite itself would wait for 1,000 pages, and
// then make one append wait while it copies and syncs them all. That remains as the fallback.
const checkpointBytes = 1 << 20

// checkpointIfDue counts appended records, and now and then moves the write-ahead log into
// the main file beside the next appends. The caller holds s.writing.
func (s *Store) checkpointIfDue(ctx context.Context, appended []journal.Record) {
	for i := range appended {
		s.sinceCheckpoint += appended[i].Size()
	}
	if s.sinceCheckpoint < checkpointBytes || !s.checkpointing.TryAcquire(1) {
		return
	}
	s.sinceCheckpoint = 0
	go func() {
		defer s.checkpointing.Release(1)
		_, _ = s.db.ExecContext(ctx, "PRAGMA wal_checkpoint(PASSIVE)") // if it fails, the events stay in the write-ahead log
	}()
}

// awaitCheckpoint returns once no checkpoint is under way. The caller holds s.writing, or makes no more appends.
func (s *Store) awaitCheckpoint() {
	if s.checkpointing.Acquire(context.Background(), 1) == nil {
		s.checkpointing.Release(1)
	}
}
