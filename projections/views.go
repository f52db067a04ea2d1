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
	"sync/atomic"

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
	renew   func() (*sql.DB, error)
	writer  *Tx
	readers chan *Snapshot // idle ones; nil stands for one not opened yet
	reached Watermark
	untidy  int // commits since the last checkpoint
	health  health

	keyEpoch atomic.Int64
}

// Open takes over a SQLite database in WAL mode, which is empty or holds views.
// It fails with [ErrOutdated] or [ErrCorrupt] if they must be thrown away. Renew
// replaces the database, once that is closed, with an empty one.
func Open(ctx context.Context, db *sql.DB, renew func() (*sql.DB, error)) (*Views, error) {
	v := &Views{renew: renew, readers: make(chan *Snapshot, maxReaders)}
	for range maxReaders {
		v.readers <- nil
	}
	if err := v.adopt(ctx, db); err != nil {
		return nil, fmt.Errorf("opening the views: %w", err)
	}
	return v, nil
}

func (v *Views) adopt(ctx context.Context, db *sql.DB) error {
	s, err := openSnapshot(ctx, db)
	if err != nil {
		return errors.Join(err, db.Close())
	}
	if len(s.layout()) == 0 {
		s.script("BEGIN; " + strings.Join(schema, ";"))
		s.exec(`INSERT INTO progress VALUES (?, ?, 0, ?, 0)`, fingerprint(), s.layoutHash(), journal.Hash{}.String())
		s.script("COMMIT")
	}
	s.checkRelease()
	s.checkAtStart()
	if s.loadProgress(); s.err != nil {
		return errors.Join(s.err, s.close(), db.Close())
	}
	v.db, v.writer = db, &Tx{Snapshot: s, views: v, committed: s.progress}
	v.reached.Set(s.head.Position)
	return nil
}

// fingerprint identifies all that the stored rows depend on.
func fingerprint() string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, foldVersion, schema, domain.EventTypes())))
}

// Reset empties the views. It starts a new database, since the tables of a
// corrupt one cannot be dropped.
func (v *Views) Reset() error {
	resume, _ := v.disconnect() // a corrupt database may not close cleanly either
	defer resume()
	db, err := v.renew()
	if err != nil {
		return fmt.Errorf("emptying the views: %w", err)
	}
	return v.adopt(context.Background(), db)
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
	if v.Damaged() {
		return fmt.Errorf("%w, and are being rebuilt", ErrCorrupt)
	}
	if s == nil {
		if s, err = openSnapshot(ctx, v.db); err != nil {
			return err
		}
	}
	s.err = nil
	s.exec("BEGIN")
	defer func() {
		if s.err != nil {
			v.health.note(s.err)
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
	resume, err := v.disconnect()
	resume() // a late Read then fails on the closed database
	return err
}

// disconnect closes the database, and holds back every Read until resume.
func (v *Views) disconnect() (resume func(), _ error) {
	errs := []error{v.writer.close()}
	for range maxReaders {
		if s := <-v.readers; s != nil {
			errs = append(errs, s.close())
		}
	}
	return func() {
		for range maxReaders {
			v.readers <- nil
		}
	}, errors.Join(append(errs, v.db.Close())...)
}
