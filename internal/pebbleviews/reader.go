package pebbleviews

import (
	"bytes"
	"errors"

	"github.com/cockroachdb/pebble/v2"

	"github.com/couponry/couponry/internal/kv"
)

// A reader implements [kv.Reader] with one iterator, which holds a consistent
// state. Unlike Pebble's Get, it keeps its tables open between lookups, and
// uses the bloom filters of the last level, where a new invoice's id is not found.
type reader struct{ points *pebble.Iterator }

func newReader(db *pebble.DB) (kv.Reader, error) {
	points, err := db.NewIter(&pebble.IterOptions{UseL6Filters: true})
	return reader{points}, marked(err)
}

func (r reader) Get(key []byte) ([]byte, bool, error) {
	if !r.points.SeekPrefixGE(key) { // with the default comparer, a prefix is a whole key
		return nil, false, marked(r.points.Error())
	}
	value, err := r.points.ValueAndErr()
	return value, err == nil, marked(err)
}

func (r reader) Scan(within kv.Range, each func(key, value []byte) bool) (err error) {
	if bytes.Compare(within.From, within.To) >= 0 {
		return nil
	}
	rows, err := r.points.Clone(pebble.CloneOptions{IterOptions: &pebble.IterOptions{LowerBound: within.From, UpperBound: within.To}})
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

func (r reader) Close() error { return marked(r.points.Close()) }
