package projections

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/internal/projections/kv/sqlkv"
	"github.com/couponry/couponry/internal/projections/memory"
	"github.com/couponry/couponry/projections/internal/tables"
)

// Options are for [OpenStore]. Each may be left out.
type Options struct {
	// Log is the log that the views follow. With it they read invoices and
	// redemptions from there, and without it they keep copies.
	Log Source
	// WatchFilling is called when [Views.Filling] begins, and done when it ends.
	WatchFilling func(*Views) (done func(error))
	// Memory is the bytes that the whole process may use, of which the caches take a part. It defaults to 280 MiB.
	Memory int64
}

// Open takes over a SQLite database in WAL mode, which is empty or holds views.
// It fails with [ErrOutdated] or [ErrCorrupt] if they must be thrown away. Renew
// replaces the database, once that is closed, with an empty one.
func Open(ctx context.Context, db *sql.DB, renew func() (*sql.DB, error)) (*Views, error) {
	store, err := sqlkv.Open(ctx, db)
	if err != nil {
		return nil, fmt.Errorf("opening the views: %w", err)
	}
	return OpenStore(store, func() (kv.Store, error) {
		db, err := renew()
		if err != nil {
			return nil, err
		}
		return sqlkv.Open(context.WithoutCancel(ctx), db)
	}, Options{})
}

// OpenStore is [Open] for any of Couponry's own stores.
func OpenStore(store kv.Store, renew func() (kv.Store, error), options Options) (*Views, error) {
	v := &Views{renew: renew, options: options, readers: semaphore.NewWeighted(maxReaders)}
	v.analyses = semaphore.NewWeighted(memory.Size(options.Memory).Analyses())
	if err := v.adopt(store); err != nil {
		return nil, fmt.Errorf("opening the views: %w", err)
	}
	return v, nil
}

// seldomFound is the keys that are looked up for each invoice, and are nearly always absent.
func seldomFound() []kv.Range {
	return []kv.Range{
		invoiceRows.Starting(""), receiptRows.Starting(""), voidRows.Starting(""), creditedRows.Starting(""),
		openDiscounts.Starting(ownerID(domain.Subject{Kind: domain.KindCustomer})),
	}
}

// adopt closes the store if it fails.
func (v *Views) adopt(store kv.Store) error {
	store = kv.WithFilter(store, memory.Size(v.options.Memory).Filter(), seldomFound()...)
	s := newSnapshot(tables.NewSession(store.Read), v.options.Log)
	if s.db.IsEmpty() && s.db.Err() == nil {
		s.db.Release()
		s.db.Fail(store.Write(kv.Batch{Changes: firstRows(s.copies)}))
	}
	if s.checkFormat() != s.copies {
		s.db.Fail(ErrOutdated)
	}
	s.loadProgress()
	s.checkAtStart(store)
	r := v.prepareRebuild(store, s)
	if s.db.Release(); s.db.Err() != nil {
		return errors.Join(s.db.Err(), store.Close())
	}
	v.store, v.writer, v.expired = store, newTx(v, s.progress, catalog), &expiredSums{}
	if v.rebuild.Store(r); r != nil {
		v.writer.folded = r.stale.others()
		v.withholdStale(v.writer.Snapshot, r)
	}
	v.reach(s.progress)
	return nil
}

// Inspect runs a query on a snapshot of views that another process may be
// writing to. It fails with [ErrOutdated] if another release wrote them.
func Inspect(ctx context.Context, db *sql.DB, query func(*Snapshot) error) error {
	rows, err := sqlkv.Inspect(ctx, db)
	if err != nil {
		return err
	}
	return InspectStore(rows, query)
}

// InspectStore is [Inspect] for any of Couponry's own stores, and closes the
// reader. If the views keep no copies, the query cannot read invoices or redemptions.
func InspectStore(rows kv.Reader, query func(*Snapshot) error) (err error) {
	s := newSnapshot(tables.NewSession(func() (kv.Reader, error) { return rows, nil }), nil)
	defer func() {
		if s.db.Release(); s.db.Err() != nil {
			err = s.db.Err()
		}
	}()
	s.copies = s.checkFormat()
	stale, noted := s.staleViews()
	if !noted {
		s.db.Fail(ErrOutdated)
	}
	if s.stale = stale; len(stale) > 0 {
		withheld := stale.spaces()
		s.db.Withhold(func(space *tables.Space) error {
			if slices.Contains(withheld, space) {
				return fmt.Errorf("the table %s is being rebuilt", space)
			}
			return nil
		})
	}
	if s.loadProgress(); s.db.Err() != nil {
		return s.db.Err()
	}
	return query(s)
}
