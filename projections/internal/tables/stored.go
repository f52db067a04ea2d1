package tables

import (
	"fmt"

	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/projections/internal/keys"
)

// A stored is the rows of a space that the open transaction has not changed. Each kind of table builds on it.
type stored[V any] struct {
	*Space
	codec Codec[V]
}

func newStored[V any](name string, c Codec[V], remember Memory) stored[V] {
	return stored[V]{newSpace(Space{name: name, layout: c.Layout(), show: showWith(c), remember: remember}), c}
}

func (t stored[V]) decode(s *Session, data []byte, value *V) bool {
	if err := t.codec.Decode(data, value); err != nil {
		s.Fail(fmt.Errorf("%w: a row of %s cannot be read: %w", kv.ErrCorrupt, t.name, err))
	}
	return s.err == nil
}

// scanUnder yields the rows of a span with some changes laid over them, and their keys less its prefix.
func (t stored[V]) scanUnder(s *Session, own kv.Changes, within keys.Span, yield func(string, V) bool) {
	s.scan(own, t.rangeOf(within), func(key, data []byte) bool {
		var value V
		return t.decode(s, data, &value) && yield(string(key[len(t.prefix)+len(within.Prefix):]), value)
	})
}

// Prefetch puts a row into the cache of remembered rows, without decoding it.
func (sp *Space) Prefetch(s *Session, key string) { s.stored(sp, key) }

// stored reads a row that the open transaction has not changed.
func (s *Session) stored(sp *Space, key string) (data []byte, found bool) {
	if s.withhold != nil {
		if s.Fail(s.withhold(sp)); s.err != nil {
			return nil, false
		}
	}
	if s.onEachRow != nil {
		s.onEachRow()
	}
	s.key = sp.appendKey(s.key[:0], key)
	cache := s.remembered.of(sp)
	if cache != nil {
		if data, known := cache.Get(s.value, s.key, s.reached); known {
			if data != nil {
				s.value = data
			}
			return data, data != nil
		}
	}
	rows := s.reader()
	if rows == nil {
		return nil, false
	}
	data, found, err := rows.Get(s.key)
	if s.Fail(err); cache != nil && sp.remember == s.fills && err == nil && found == (data != nil) {
		cache.Offer(kv.Change{Key: s.key, Value: data}, s.reached)
		s.misses++
	}
	return data, found
}

// scan reads a range with some changes laid over it.
func (s *Session) scan(own kv.Changes, r kv.Range, each func(key, value []byte) bool) {
	if s.withhold != nil {
		s.Fail(s.withhold(spaceOf(r.From)))
	}
	if visit := each; s.onEachRow != nil {
		each = func(key, value []byte) bool {
			s.onEachRow()
			return visit(key, value)
		}
	}
	if rows := s.reader(); rows != nil {
		s.Fail(own.Over(rows).Scan(r, each))
	}
}
