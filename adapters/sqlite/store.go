package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/projections"
)

// format is the version of the tables below, kept as the file's user_version.
const format = 1

const schema = `
CREATE TABLE events (position INTEGER PRIMARY KEY, header TEXT NOT NULL, data TEXT NOT NULL, hash BLOB NOT NULL);
CREATE TABLE slots (name TEXT PRIMARY KEY, version INTEGER NOT NULL, value TEXT NOT NULL);`

const maxConnections = 8

// ErrEmpty marks a file that was opened for reading and has no tables.
var ErrEmpty = errors.New("the file holds nothing: it was emptied, or copied without its -wal file")

// A Store is one ledger in one file. One process writes to it; any may read.
type Store struct {
	db     *sql.DB
	head   projections.Watermark
	marked atomic.Bool // see [Store.markInUse]

	// writing makes this process's writers queue. Without it they would wait for SQLite's own lock, which they
	// do by sleeping and trying again. It is not a mutex, because a wait for one cannot end with its context,
	// and stops the clock of a test in virtual time while the holder sleeps.
	writing                           *semaphore.Weighted
	insertOne, insertMany, last, read *sql.Stmt

	checkpointing   *semaphore.Weighted
	sinceCheckpoint int // bytes of events
}

var _ commands.Store = (*Store)(nil)

// Open opens a ledger, creating its file if need be. Every commit is synced to disk.
func Open(ctx context.Context, path string) (*Store, error) {
	// A new file gets large pages, so that an append is few writes. The size must be set
	// before the journal mode, and the driver sorts its pragmas, so these two go as one.
	const layout = "page_size(16384); PRAGMA journal_mode(WAL)"
	// On macOS, only a full fsync gets past the drive's cache.
	// Erasing a slot's earlier values needs secure_delete. Events are never deleted, so it costs them nothing.
	return openStore(ctx, path, false, layout, "synchronous(FULL)", "fullfsync(1)", "checkpoint_fullfsync(1)", "secure_delete(1)")
}

// OpenReadOnly opens an existing ledger, which a running service may be writing to.
func OpenReadOnly(ctx context.Context, path string) (*Store, error) {
	if _, err := existing(path); err != nil {
		return nil, err
	}
	return openStore(ctx, path, true)
}

func openStore(ctx context.Context, path string, readOnly bool, pragmas ...string) (*Store, error) {
	db, err := open(ctx, path, readOnly, pragmas...)
	if err != nil {
		return nil, err
	}
	return newStore(ctx, db, path, readOnly)
}

func newStore(ctx context.Context, db *sql.DB, path string, readOnly bool) (*Store, error) {
	db.SetMaxOpenConns(maxConnections)
	db.SetMaxIdleConns(maxConnections)
	s := &Store{db: db, writing: semaphore.NewWeighted(1), checkpointing: semaphore.NewWeighted(1)}
	if err := s.prepare(ctx, readOnly); err != nil {
		return nil, errors.Join(fmt.Errorf("opening the ledger %s: %w", path, err), db.Close())
	}
	return s, nil
}

func (s *Store) prepare(ctx context.Context, readOnly bool) (err error) {
	if err := s.migrate(ctx, readOnly); err != nil {
		return err
	}
	for statement, query := range map[**sql.Stmt]string{&s.insertOne: insertSQL(1), &s.insertMany: insertSQL(rowsPerInsert), &s.last: lastSQL, &s.read: readSQL} {
		if *statement, err = s.db.PrepareContext(ctx, query); err != nil {
			return err
		}
	}
	head, err := s.Head(ctx)
	if s.head.Set(head); err != nil || readOnly {
		return err
	}
	return s.markInUse(ctx)
}

func (s *Store) migrate(ctx context.Context, readOnly bool) error {
	var found int
	if err := s.db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&found); err != nil {
		return err
	}
	switch found {
	case format:
		return nil
	case 0:
		if readOnly {
			return ErrEmpty
		}
		_, err := s.db.ExecContext(ctx, fmt.Sprintf("BEGIN; %s PRAGMA user_version = %d; COMMIT", schema, format))
		return err
	}
	return fmt.Errorf("it has format %d, and this release of Couponry knows format %d; upgrade", found, format)
}

// Close closes the file.
func (s *Store) Close() error {
	s.awaitCheckpoint()
	s.unmark()
	return s.db.Close()
}
