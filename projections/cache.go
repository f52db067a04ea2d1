package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/couponry/couponry/internal/kv"
)

// A cache holds the rows of a table that a snapshot has read or changed. Only
// the dirty ones cannot be read again, from the sealed changes or the store.
type cache[V any] struct {
	table  *table[V]
	rows   map[string]*row[V]
	dirty  []*row[V]
	sorted int // how many of the first dirty rows are in order
}

type row[V any] struct {
	key          string
	value        V
	found, dirty bool
}

func (c *cache[V]) set(key string, value V, found bool) {
	r, cached := c.rows[key]
	if !cached {
		r = &row[V]{key: key}
		c.rows[key] = r
	}
	r.value, r.found = value, found
	c.markDirty(r)
}

func (c *cache[V]) markDirty(r *row[V]) {
	if !r.dirty {
		r.dirty, c.dirty = true, append(c.dirty, r)
	}
}

func (c *cache[V]) search(key string) int {
	i, _ := slices.BinarySearchFunc(c.dirty[:c.sorted], key, func(r *row[V], key string) int { return strings.Compare(r.key, key) })
	return i
}

// sortDirty inserts a few rows one by one, so that a scan for each command does not sort them all each time.
func (c *cache[V]) sortDirty() {
	const few = 16
	if len(c.dirty)-c.sorted > few {
		slices.SortFunc(c.dirty, func(a, b *row[V]) int { return strings.Compare(a.key, b.key) })
		c.sorted = len(c.dirty)
	}
	for ; c.sorted < len(c.dirty); c.sorted++ {
		r := c.dirty[c.sorted]
		i := c.search(r.key)
		copy(c.dirty[i+1:], c.dirty[i:c.sorted])
		c.dirty[i] = r
	}
}

func (c *cache[V]) changesWithin(r kv.Range) (list changeList) {
	c.sortDirty()
	from, to := c.search(string(r.From[1:])), len(c.dirty)
	if r.To[0] == c.table.number {
		to = max(from, c.search(string(r.To[1:])))
	}
	c.encodeRows(&list, c.dirty[from:to])
	return list
}

func (c *cache[V]) encode(list *changeList) {
	c.sortDirty()
	c.encodeRows(list, c.dirty)
}

func (c *cache[V]) encodeRows(list *changeList, rows []*row[V]) {
	for _, r := range rows {
		if list.scratch = list.scratch[:0]; r.found {
			var err error
			list.scratch, err = c.table.codec.Append(list.scratch, &r.value)
			list.err = cmp.Or(list.err, err)
		}
		list.add(c.table.space, r.key, list.scratch, !r.found)
	}
}

func (c *cache[V]) settle(sealed bool) {
	for _, r := range c.dirty {
		if r.dirty = false; !sealed {
			delete(c.rows, r.key)
		}
	}
	clear(c.dirty)
	c.dirty, c.sorted = c.dirty[:0], 0

	switch {
	case len(c.rows) == 0:
	case c.table.remember != rememberFew:
		c.rows = make(map[string]*row[V], min(len(c.rows), fewRows)) // an emptied map would keep its size
	case len(c.rows) > fewRows:
		// Map order is random, and random eviction serves as well as any here.
		for key := range c.rows {
			if delete(c.rows, key); len(c.rows) <= fewRows-fewRows/16 {
				break
			}
		}
	}
}
