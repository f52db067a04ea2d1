package projections

import "iter"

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
type table[V any] struct{ storedTable[V] }

// newTable declares a table. It is for package-level variables.
func newTable[V any](name string, c codec[V], remember memory) *table[V] {
	return &table[V]{newStoredTable(name, c, remember)}
}

func (t *table[V]) cache(s *Snapshot) *cache[V] {
	c, made := s.buffers[t.number].(*cache[V])
	if !made {
		c = &cache[V]{table: t, rows: map[string]*row[V]{}}
		s.buffers[t.number] = c
	}
	return c
}

func (t *table[V]) load(s *Snapshot, key string) *row[V] {
	r := newRow[V](key)
	if data, found := s.stored(t.space, key); found {
		r.found, r.bytes = t.decode(s, data, &r.value), int32(len(data))
	}
	return r
}

func (t *table[V]) row(s *Snapshot, key string) *row[V] {
	c := t.cache(s)
	r := c.find(key)
	if r == nil {
		if r = t.load(s, key); s.err == nil {
			s.held += c.add(r)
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
	if r := t.cache(s).find(key); r != nil {
		return r.value
	}
	return t.load(s, key).value
}

// changed reports whether this transaction has changed the row.
func (t *table[V]) changed(s *Snapshot, key string) bool {
	r := t.cache(s).find(key)
	return r != nil && r.dirty
}

// put sets a row without reading it.
func (t *table[V]) put(s *Snapshot, key string, value V) {
	r := t.overwrite(s, key)
	s.keepsEvent = s.keepsEvent || !r.found
	r.value, r.found = value, true
}

// delete removes a row without reading it.
func (t *table[V]) delete(s *Snapshot, key string) {
	r := t.overwrite(s, key)
	r.value, r.found = *new(V), false
}

func (t *table[V]) overwrite(s *Snapshot, key string) *row[V] {
	c := t.cache(s)
	r := c.find(key)
	if r == nil {
		r = newRow[V](key)
		s.held += c.add(r)
	}
	c.markDirty(r)
	return r
}

// update returns a row to change in place, which starts as zero. It suits counters and totals.
func (t *table[V]) update(s *Snapshot, key string) *V {
	r := t.row(s, key)
	r.found = true
	t.cache(s).markDirty(r)
	return &r.value
}

// updateAt is update with a key in bytes, which it copies only for a row that it has to read.
func (t *table[V]) updateAt(s *Snapshot, key []byte) *V {
	if r := t.cache(s).rows[string(key)]; r != nil && r.dirty && r.found {
		return &r.value
	}
	return t.update(s, string(key))
}

// scan yields the rows of a span in order, with their keys less its prefix. It
// does not see what is changed while it runs.
func (t *table[V]) scan(s *Snapshot, within span) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		own := t.cache(s).changesWithin(t.rangeOf(within))
		s.fail(own.err)
		t.scanUnder(s, own.changes, within, yield)
	}
}

// first returns the first row of a span.
func (t *table[V]) first(s *Snapshot, within span) (key string, value V, found bool) {
	for key, value := range t.scan(s, within) {
		return key, value, true
	}
	return "", value, false
}
