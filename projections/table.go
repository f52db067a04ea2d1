package projections

import (
	"fmt"
	"iter"

	"github.com/couponry/couponry/internal/kv"
)

// A memory is what the writer remembers of a table between transactions.
type memory int

const (
	rememberNone memory = iota
	// rememberFew keeps up to fewRows as values. It suits rows that many commands share.
	rememberFew
	// rememberMany keeps rows as bytes, in one cache of manyRowsBytes for all tables. It suits a customer's rows.
	rememberMany
)

const (
	fewRows       = 4 << 10
	manyRowsBytes = 64 << 20
)

// A table keeps one value per key, behind a write-back cache. A row that a
// batch changes many times is written once, which is why a hot coupon costs no
// more than a cold one. In the write transaction, every method sees that
// transaction's changes and the sealed ones.
//
// Values share their slices and maps with the cache, so copy one before changing it.
type table[V any] struct {
	*space
	codec codec[V]
}

// newTable declares a table. It is for package-level variables.
func newTable[V any](name string, c codec[V], remember memory) *table[V] {
	return &table[V]{newSpace(space{name: name, layout: c.Layout(), show: showWith(c), remember: remember}), c}
}

func (t *table[V]) cache(s *Snapshot) *cache[V] {
	c, made := s.buffers[t.number].(*cache[V])
	if !made {
		c = &cache[V]{table: t, rows: map[string]*row[V]{}}
		s.buffers[t.number] = c
	}
	return c
}

func (t *table[V]) decode(s *Snapshot, data []byte, value *V) bool {
	if err := t.codec.Decode(data, value); err != nil {
		s.fail(fmt.Errorf("%w: a row of %s cannot be read: %w", ErrCorrupt, t.name, err))
	}
	return s.err == nil
}

func (t *table[V]) load(s *Snapshot, key string) *row[V] {
	r := &row[V]{key: key}
	if data, found := s.stored(t.space, key); found {
		r.found = t.decode(s, data, &r.value)
	}
	return r
}

func (t *table[V]) row(s *Snapshot, key string) *row[V] {
	c := t.cache(s)
	r, cached := c.rows[key]
	if !cached {
		if r = t.load(s, key); s.err == nil {
			c.rows[key] = r
		}
	}
	return r
}

func (t *table[V]) get(s *Snapshot, key string) (value V, found bool) {
	if key == "" {
		return value, false
	}
	r := t.row(s, key)
	return r.value, r.found
}

// value is get for a row whose zero value will do.
func (t *table[V]) value(s *Snapshot, key string) V {
	value, _ := t.get(s, key)
	return value
}

// peek is value for one of many rows, which is not worth remembering.
func (t *table[V]) peek(s *Snapshot, key string) V {
	if r, cached := t.cache(s).rows[key]; cached {
		return r.value
	}
	return t.load(s, key).value
}

// changed reports whether this transaction has changed the row.
func (t *table[V]) changed(s *Snapshot, key string) bool {
	r, cached := t.cache(s).rows[key]
	return cached && r.dirty
}

// put sets a row without reading it.
func (t *table[V]) put(s *Snapshot, key string, value V) { t.cache(s).set(key, value, true) }

// delete removes a row without reading it.
func (t *table[V]) delete(s *Snapshot, key string) {
	var none V
	t.cache(s).set(key, none, false)
}

// update returns a row to change in place, which starts as zero. It suits counters and totals.
func (t *table[V]) update(s *Snapshot, key string) *V {
	r := t.row(s, key)
	r.found = true
	t.cache(s).markDirty(r)
	return &r.value
}

// scan yields the rows of a span in order, with their keys less its prefix. It
// does not see what is changed while it runs.
func (t *table[V]) scan(s *Snapshot, within span) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		r := t.rangeOf(within)
		own := t.cache(s).changesWithin(r)
		s.fail(own.err)
		s.scan(own.changes, r, func(key, data []byte) bool {
			var value V
			return t.decode(s, data, &value) && yield(string(key[1+len(within.prefix):]), value)
		})
	}
}

// first returns the first row of a span.
func (t *table[V]) first(s *Snapshot, within span) (key string, value V, found bool) {
	for key, value := range t.scan(s, within) {
		return key, value, true
	}
	return "", value, false
}

// stored reads a row that the open transaction has not changed.
func (s *Snapshot) stored(sp *space, key string) (data []byte, found bool) {
	s.key = sp.appendKey(s.key[:0], key)
	remember := sp.remember == rememberMany && s.remembered != nil
	if remember {
		if data, known := s.remembered.Get(s.key); known {
			return data, data != nil
		}
	}
	rows := s.reader()
	if rows == nil {
		return nil, false
	}
	data, found, err := rows.Get(s.key)
	if s.fail(err); remember && err == nil && found == (data != nil) {
		s.remembered.Set(s.key, data)
	}
	return data, found
}

// scan reads a range with some changes laid over it.
func (s *Snapshot) scan(own kv.Changes, r kv.Range, each func(key, value []byte) bool) {
	if rows := s.reader(); rows != nil {
		s.fail(own.Over(rows).Scan(r, each))
	}
}
