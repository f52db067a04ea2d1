package kv

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
)

// A listStore keeps its rows as one list of changes, and counts its lookups.
type listStore struct {
	Store
	rows    Changes
	lookups int
	scan    func() error // runs at the start of each scan
}

func (s *listStore) Read() (Reader, error) { return listReader{s.rows.Over(noRows{s}), s}, nil }

func (s *listStore) Write(batch Batch) error {
	s.rows = s.rows.Then(batch.Changes)
	return nil
}

func (s *listStore) Close() error { return nil }

type listReader struct {
	Reader
	store *listStore
}

func (r listReader) Get(key []byte) ([]byte, bool, error) {
	r.store.lookups++
	return r.Reader.Get(key)
}

type noRows struct{ store *listStore }

func (noRows) Get([]byte) ([]byte, bool, error) { return nil, false, nil }

func (n noRows) Scan(Range, func(key, value []byte) bool) error { return n.store.scan() }

func (noRows) Close() error { return nil }

const keysPerKind = 1000

func numbered(prefix string) (changes Changes) {
	for i := range keysPerKind {
		changes = append(changes, Change{Key: fmt.Appendf(nil, "%s%04d", prefix, i), Value: []byte("value")})
	}
	return changes
}

func countFound(t *testing.T, store Store, prefix string) (count int) {
	t.Helper()
	rows, _ := store.Read()
	for _, change := range numbered(prefix) {
		if _, found, err := rows.Get(change.Key); err != nil {
			t.Fatal(err)
		} else if found {
			count++
		}
	}
	return count
}

func TestAFilterSparesLookupsOnlyOnceItHasEveryKeyAndNeverHidesARow(t *testing.T) {
	for name, loading := range map[string]struct {
		err          error
		fewest, most int // lookups that reach the store, of keysPerKind absent keys
	}{
		"loaded":         {nil, 1, keysPerKind / 20},
		"failed to load": {ErrCorrupt, keysPerKind, keysPerKind},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				load := make(chan error)
				inner := &listStore{rows: numbered("b old").Then(numbered("c outside")), scan: func() error { return <-load }}
				store := WithFilter(inner, 3*keysPerKind, Range{From: []byte("b"), To: []byte("c")})
				synctest.Wait()
				if found := countFound(t, store, "b old"); found != keysPerKind {
					t.Errorf("%d rows were found while the filter was loading", found)
				}
				err := store.Write(Batch{Changes: numbered("b during")})
				load <- loading.err
				synctest.Wait()
				err = errors.Join(err, store.Write(Batch{Changes: numbered("a outside").Then(numbered("b later"))}))
				for _, prefix := range []string{"a outside", "b old", "b during", "b later", "c outside"} {
					if found := countFound(t, store, prefix); found != keysPerKind {
						t.Errorf("%s: %d rows were found", prefix, found)
					}
				}
				inner.lookups = 0
				if found := countFound(t, store, "b absent"); found > 0 || inner.lookups < loading.fewest || inner.lookups > loading.most {
					t.Errorf("%d absent rows were found, in %d lookups of the store", found, inner.lookups)
				}
				if err := errors.Join(err, store.Close()); err != nil {
					t.Error(err)
				}
			})
		})
	}
}
