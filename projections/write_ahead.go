package projections

import (
	"context"
	"errors"
)

// commitsPerCheckpoint paces checkpoints, each of which stalls the writer. Counted
// in commits and not in pages, they are short while batches are small, and under
// load they grow, and write a page that many batches changed only once.
const commitsPerCheckpoint = 16

// Tidy moves the write-ahead log into the database, if it is time to. It is for
// the writing goroutine, at a moment when no answer waits for it.
func (v *Views) Tidy() {
	if v.untidy >= commitsPerCheckpoint {
		v.untidy = 0
		_ = v.writer.pragma("wal_checkpoint(PASSIVE)") // what is not moved now stays safe where it is
	}
}

// Filling runs fill, during which nothing may Read. If the views are empty it
// swaps their write-ahead log for a rollback journal meanwhile, which is as safe
// and writes each new page once instead of twice.
func (v *Views) Filling(fill func() error) error {
	if v.Position() > 0 {
		return fill()
	}
	// This fails, and does no harm, if an auditor has the file open.
	_ = v.writer.pragma("journal_mode = DELETE")
	return errors.Join(fill(), v.writer.pragma("journal_mode = WAL"))
}

// pragma runs between transactions, and leaves the session's error alone.
func (s *session) pragma(text string) error {
	_, err := s.conn.ExecContext(context.Background(), "PRAGMA "+text)
	return err
}
