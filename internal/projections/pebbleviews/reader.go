package pebbleviews

import (
	"bytes"
	"errors"

	"github.com/cockroachdb/pebble/v2"

	"github.com/couponry/couponry/internal/projections/kv"
)

// A reader implements [kv.Reader] with clones of one iterator, which all see the
// same state. Unlike Pebble's Get, an iterator keeps its files and blocks open
// between lookups, and can use the bloom filters of the last level, where the id
// of a new invoice is not found.
type reader struct {
	state *pebble.Iterator
	// lookups has an iterator for each table of the views, which is the first two bytes of
	// a key. One iterator for all would leave a file and open another at every lookup.
	lookups map[[2]byte]*pebble.Iterator
	failed  bool // one of those has met an error
}

func newReader(db *pebble.DB) (*reader, error) {
	state, err := db.NewIter(nil)
	return &reader{state: state, lookups: map[[2]byte]*pebble.Iterator{}}, marked(err)
}

func (r *reader) Get(key []byte) (value []byte, found bool, err error) {
	defer func() { r.failed = r.failed || err != nil }()
	var table [2]byte
	copy(table[:], key)
	rows := r.lookups[table]
	if rows == nil {
		within := &pebble.IterOptions{LowerBound: []byte{table[0]}, UpperBound: []byte{table[0] + 1}, UseL6Filters: true}
		if rows, err = r.state.Clone(pebble.CloneOptions{IterOptions: within}); err != nil {
			return nil, false, marked(err)
		}
		r.lookups[table] = rows
	}
	if !rows.SeekPrefixGE(key) { // with the default comparer, a prefix is a whole key
		return nil, false, marked(rows.Error())
	}
	value, err = rows.ValueAndErr()
	return value, err == nil, marked(err)
}

func (r *reader) Scan(within kv.Range, each func(key, value []byte) bool) (err error) {
	if bytes.Compare(within.From, within.To) >= 0 {
		return nil
	}
	rows, err := r.state.Clone(pebble.CloneOptions{IterOptions: &pebble.IterOptions{LowerBound: within.From, UpperBound: within.To}})
	if err != nil {
		return marked(err)
	}
	defer func() { err = errors.Join(marked(err), marked(rows.Close())) }()
	first, next := rows.First, rows.Next
	if within.Descending {
		first, next = rows.Last, rows.Prev
	}
	for valid := first(); valid; valid = next() {
		if value, err := rows.ValueAndErr(); err != nil || !each(rows.Key(), value) {
			return err
		}
	}
	return nil
}

func (r *reader) Close() error {
	err := r.state.Close()
	for _, rows := range r.lookups {
		err = errors.Join(err, rows.Close())
	}
	return marked(err)
}
