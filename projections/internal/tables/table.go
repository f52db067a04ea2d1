package tables

import (
	"iter"

	"github.com/couponry/couponry/projections/internal/keys"
)

// A Memory says what a writer remembers of a table between transactions. Readers share it: see [Remembered].
type Memory int

const (
	// RememberNone keeps no rows.
	RememberNone Memory = iota
	// RememberFew keeps up to fewRows as values. It suits rows that many commands share.
	RememberFew
	// RememberMany keeps rows as bytes, in one cache for all tables. It suits a great many rows that each come up now and then.
	RememberMany
)

const fewRows = 4 << 10

// A Table keeps one value per key, behind a write-back cache. A row that a
// transaction changes many times is written once. In a writer's session, every
// method sees the changes of the open transaction and of the sealed ones.
//
// Values share their slices and maps with the cache, so copy one before changing it.
type Table[V any] struct{ stored[V] }

// New declares a table. It is for package-level variables.
func New[V any](name string, c Codec[V], remember Memory) *Table[V] {
	return &Table[V]{newStored(name, c, remember)}
}

func (t *Table[V]) cache(s *Session) *cache[V] {
	c, made := s.buffers[t.number].(*cache[V])
	if !made {
		c = &cache[V]{table: t, rows: map[string]*row[V]{}}
		s.buffers[t.number] = c
	}
	return c
}

func (t *Table[V]) load(s *Session, key string) *row[V] {
	r := newRow[V](key)
	if data, found := s.stored(t.Space, key); found {
		r.found, r.bytes = t.decode(s, data, &r.value), int32(len(data))
	}
	return r
}

func (t *Table[V]) row(s *Session, key string) *row[V] {
	c := t.cache(s)
	r := c.find(key)
	if r == nil {
		if !s.writes && len(c.dirty) == 0 && len(c.rows) >= fewRows {
			clear(c.rows) // a long read must not keep every row that it has seen
		}
		if r = t.load(s, key); s.err == nil {
			s.held += c.add(r)
		}
	}
	return r
}

// Get returns the row with a key. The empty key has none.
func (t *Table[V]) Get(s *Session, key string) (value V, found bool) {
	if key == "" {
		return value, false
	}
	r := t.row(s, key)
	return r.value, r.found
}

// Value is Get for a row whose zero value will do.
func (t *Table[V]) Value(s *Session, key string) V {
	value, _ := t.Get(s, key)
	return value
}

// Peek is Value for one of many rows, which is not worth remembering.
func (t *Table[V]) Peek(s *Session, key string) V {
	if r := t.cache(s).find(key); r != nil {
		return r.value
	}
	return t.load(s, key).value
}

// Changed reports whether this transaction has changed the row.
func (t *Table[V]) Changed(s *Session, key string) bool {
	r := t.cache(s).find(key)
	return r != nil && r.dirty
}

// Put sets a row without reading it.
func (t *Table[V]) Put(s *Session, key string, value V) {
	r := t.overwrite(s, key)
	s.madeRow = s.madeRow || !r.found
	r.value, r.found = value, true
}

// Delete removes a row without reading it.
func (t *Table[V]) Delete(s *Session, key string) {
	r := t.overwrite(s, key)
	r.value, r.found = *new(V), false
}

func (t *Table[V]) overwrite(s *Session, key string) *row[V] {
	c := t.cache(s)
	r := c.find(key)
	if r == nil {
		r = newRow[V](key)
		s.held += c.add(r)
	}
	c.markDirty(r)
	return r
}

// Update returns a row to change in place, which starts as zero. It suits counters and totals.
func (t *Table[V]) Update(s *Session, key string) *V {
	r := t.row(s, key)
	r.found = true
	t.cache(s).markDirty(r)
	return &r.value
}

// UpdateAt is Update with a key in bytes, which it copies only for a row that it has to read.
func (t *Table[V]) UpdateAt(s *Session, key []byte) *V {
	if r := t.cache(s).rows[string(key)]; r != nil && r.dirty && r.found {
		return &r.value
	}
	return t.Update(s, string(key))
}

// Scan yields the rows of a span in order, with their keys less its prefix. It
// does not see what is changed while it runs.
func (t *Table[V]) Scan(s *Session, within keys.Span) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		own := t.cache(s).changesWithin(within)
		s.Fail(own.err)
		t.scanUnder(s, own.changes, within, yield)
	}
}

// First returns the first row of a span.
func (t *Table[V]) First(s *Session, within keys.Span) (key string, value V, found bool) {
	for key, value := range t.Scan(s, within) {
		return key, value, true
	}
	return "", value, false
}
