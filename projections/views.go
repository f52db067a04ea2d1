// Package projections folds a ledger's events into the views that decisions and
// queries read, and keeps them in SQLite. Each view has one file, which holds
// its tables, its fold and its queries.
//
// The views are disposable: the log alone can rebuild them.
package projections

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// foldVersion must be raised when a fold, or the JSON of a stored state,
// changes while the schema does not. Either change rebuilds the views.
const foldVersion = 1

// maxReaders bounds the snapshots open at once, each of which holds a connection.
const maxReaders = 8

// Views are one instance's projections. Any goroutine may Read; one at a time
// may Begin, Reset or CatchUp.
type Views struct {
	db      *sql.DB
	writer  *Tx
	readers chan *Snapshot // idle ones; nil stands for one not opened yet
	reached Watermark
}

// Open takes over a SQLite database in WAL mode. If it does not hold views of
// this release's schema, it is emptied, ready for a rebuild.
func Open(ctx context.Context, db *sql.DB) (*Views, error) {
	snapshot, err := openSnapshot(ctx, db)
	if err != nil {
		return nil, err
	}
	v := &Views{db: db, readers: make(chan *Snapshot, maxReaders)}
	v.writer = &Tx{Snapshot: snapshot, views: v}
	for range maxReaders {
		v.readers <- nil
	}
	if snapshot.storedFingerprint() == fingerprint() {
		snapshot.loadProgress()
		err = snapshot.err
	} else if err = snapshot.err; err == nil {
		err = v.Reset()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("opening the views: %w", err), snapshot.close())
	}
	v.writer.committed = snapshot.progress
	v.reached.Set(snapshot.head.Position)
	return v, nil
}

// fingerprint identifies all that the stored rows depend on.
func fingerprint() string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, foldVersion, schema, domain.EventTypes())))
}

// Reset empties the views.
func (v *Views) Reset() error {
	tx := v.Begin()
	for _, drop := range column[string](tx.session, `SELECT 'DROP ' || type || ' "' || name || '"' FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite_%'`) {
		tx.script(drop)
	}
	tx.script(strings.Join(schema, ";"))
	tx.exec(`INSERT INTO progress VALUES (?, 0, '', 0)`, fingerprint())
	tx.progress = progress{}
	tx.forget()
	return tx.Commit()
}

// Head is the last event committed to the views. It is for the writing
// goroutine; others use [Views.Position] or [Snapshot.Head].
func (v *Views) Head() journal.Head { return v.writer.committed.head }

// Position is that of the last event committed to the views.
func (v *Views) Position() int64 { return v.reached.Get() }

// Wait returns once the views are past a position, or with the context's error.
func (v *Views) Wait(ctx context.Context, after int64) error {
	_, err := v.reached.Wait(ctx, after)
	return err
}

// Read runs a query on a consistent snapshot, which it must not keep. It never
// waits for the writer. If a lookup failed, that error overrides the query's own.
func (v *Views) Read(ctx context.Context, query func(*Snapshot) error) (err error) {
	var s *Snapshot
	select {
	case s = <-v.readers:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { v.readers <- s }()
	if s == nil {
		if s, err = openSnapshot(ctx, v.db); err != nil {
			return err
		}
	}
	s.err = nil
	s.exec("BEGIN")
	defer func() {
		if s.err != nil {
			err = fmt.Errorf("reading the views: %w", s.err)
		}
		s.rollback()
		s.forget()
	}()
	s.loadProgress()
	return query(s)
}

// Close waits for the open snapshots and closes the database.
func (v *Views) Close() error {
	errs := []error{v.writer.close()}
	for range maxReaders {
		if s := <-v.readers; s != nil {
			errs = append(errs, s.close())
		}
	}
	for range maxReaders {
		v.readers <- nil // a late Read then fails on the closed database
	}
	return errors.Join(append(errs, v.db.Close())...)
}
