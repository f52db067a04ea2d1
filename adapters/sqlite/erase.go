package sqlite

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// eraseRetry is how long to wait before trying again to empty a write-ahead log that someone is reading.
const eraseRetry = 2 * time.Second

var errBeingRead = errors.New("the write-ahead log is being read")

// erase wipes every earlier value of the slots from the ledger's file and from its write-ahead log.
// The caller holds s.writing.
func (s *Store) erase(ctx context.Context) error {
	if err := s.rewriteSlots(ctx); err != nil {
		return err
	}
	return s.emptyWALWhenFree(ctx)
}

// rewriteSlots writes the table anew. Updating a row can leave a copy of its old value in a page's unused
// space, but with secure_delete SQLite fills the pages of an emptied table with zeros.
func (s *Store) rewriteSlots(ctx context.Context) error {
	tx, err := s.db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	var slots string
	err = tx.QueryRowContext(ctx, `SELECT json_group_array(json_array(name, version, value)) FROM slots`).Scan(&slots)
	if err == nil {
		_, err = tx.ExecContext(ctx, `DELETE FROM slots`)
	}
	if err == nil {
		_, err = tx.ExecContext(ctx, `INSERT INTO slots SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)`, slots)
	}
	if err != nil {
		return errors.Join(err, tx.Rollback())
	}
	return tx.Commit()
}

// emptyWALWhenFree empties the write-ahead log now or, if a backup is reading it, once that has finished.
// Appends do not wait for the backup. The tries end when the store is closed, which removes the file.
func (s *Store) emptyWALWhenFree(ctx context.Context) error {
	if err := s.emptyWAL(ctx); !errors.Is(err, errBeingRead) {
		return err
	}
	time.AfterFunc(eraseRetry, func() {
		if s.writing.Acquire(ctx, 1) == nil {
			defer s.writing.Release(1)
			_ = s.emptyWALWhenFree(ctx)
		}
	})
	return nil
}

// emptyWAL moves the write-ahead log into the main file, and cuts it down to one new page. It does not
// truncate the log to nothing, because after a crash [CheckWAL] would take an empty log for a lost one.
func (s *Store) emptyWAL(ctx context.Context) (err error) {
	s.awaitCheckpoint()
	conn, err := s.db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() {
		_, resetErr := conn.ExecContext(ctx, "PRAGMA journal_size_limit(-1); PRAGMA "+busyTimeout)
		err = errors.Join(err, resetErr, conn.Close())
	}()
	if _, err := conn.ExecContext(ctx, "PRAGMA journal_size_limit(0); PRAGMA busy_timeout(50)"); err != nil {
		return err
	}
	var busy bool
	if err := conn.QueryRowContext(ctx, "PRAGMA wal_checkpoint(RESTART)").Scan(&busy, new(int), new(int)); err != nil {
		return err
	} else if busy {
		return errBeingRead
	}
	// This write starts the log again from its beginning, and the size limit then cuts off the rest.
	_, err = conn.ExecContext(ctx, fmt.Sprintf("PRAGMA user_version = %d", format))
	return err
}
