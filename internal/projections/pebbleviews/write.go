package pebbleviews

import (
	"context"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/couponry/couponry/internal/projections/kv"
)

// Write gathers a small batch, and gives any other straight to Pebble.
func (s *store) Write(batch kv.Batch) error {
	err := s.inTurn(func() error {
		isSmall := len(batch.Changes) < s.largeBatch && len(batch.Drop) == 0
		if !isSmall || s.gathered.bytes >= gatherBytes {
			if err := s.commitGathered(); err != nil {
				return err
			}
		}
		switch {
		case isSmall:
			s.setGathered(s.gathered.with(batch.Changes))
			return nil
		case len(batch.Drop) > 0:
			return s.change(s.commit, batch)
		}
		return s.change(s.ingest, batch)
	})
	if err == nil {
		s.noteHead(batch.Head)
	}
	return err
}

// inTurn runs one write at a time, unless the store has failed.
func (s *store) inTurn(write func() error) error {
	_ = s.writing.Acquire(context.Background(), 1) // only a context that ends makes it fail
	defer s.writing.Release(1)
	if err := s.failure(); err != nil {
		return err
	}
	return write()
}

func (s *store) setGathered(g gathered) {
	s.gathering.Lock()
	defer s.gathering.Unlock()
	s.gathered = g
}

func (s *store) commitGathered() error {
	if len(s.gathered.layers) == 0 {
		return nil
	}
	err := s.change(s.commit, kv.Batch{Changes: s.gathered.merged()})
	if err == nil {
		s.setGathered(gathered{})
	}
	return err
}

// change gives a batch to Pebble in one of the two ways.
func (s *store) change(write func(kv.Batch) error, batch kv.Batch) error {
	resume := s.readers.pause()
	defer resume()
	return s.unlessStalled(func() error { return write(batch) })
}

// commit writes to the memory table.
func (s *store) commit(batch kv.Batch) error {
	b := s.db.NewBatch()
	defer b.Close()
	// The calls that add to a batch fail only if it is indexed.
	for _, r := range batch.Drop {
		_ = b.DeleteRange(r.From, r.To, nil)
	}
	for _, change := range batch.Changes {
		if change.Value == nil {
			_ = b.Delete(change.Key, nil)
		} else {
			_ = b.Set(change.Key, change.Value, nil)
		}
	}
	s.unflushed = true
	return b.Commit(pebble.NoSync)
}

func (s *store) Sync() error {
	if err := s.inTurn(s.commitGathered); err != nil {
		return err
	}
	return s.unlessStalled(s.flush)
}

func (s *store) flush() error {
	flushed, err := s.db.AsyncFlush()
	for err == nil {
		select {
		case <-flushed:
			return nil
		case <-time.After(pollInterval):
			err = s.failure()
		}
	}
	return err
}
