package kv

import (
	"bytes"
	"hash/maphash"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	pageSize = 4 << 10
	// pageStep is how much a page grows by, so that a cache with few rows takes little memory.
	pageStep = 256
	// maxEntry keeps one large row from pushing out many small ones.
	maxEntry = pageSize / 4
	// pageOverhead is about what a full page takes besides its keys and values.
	pageOverhead = pageSize / 8
)

// A Cache remembers what some keys hold after the last change, or that they hold nothing.
// One goroutine makes the changes. Any goroutine may read, and may offer what it has read from the store.
//
// Entries are stored in pages of bytes, so the garbage collector has few pointers to follow. A full
// page drops entries at random, and not the oldest. A billing run visits each customer in turn.
// If the customers do not all fit, a cache that drops the oldest would miss every time.
type Cache struct {
	seed  maphash.Seed
	pages []page
	size  atomic.Int64
}

type page struct {
	sync.Mutex
	changedAt int64 // the position of the last change to any key of this page
	entries   []entry
	data      []byte // each entry's key and then its value, in the order of the entries
}

type entry struct {
	tag         byte // a part of the key's hash, which spares most comparisons
	absent      bool
	keyEnd, end uint16
}

// NewCache returns a cache that grows to about size bytes.
func NewCache(size int64) *Cache {
	return &Cache{seed: maphash.MakeSeed(), pages: make([]page, max(1, size/(pageSize+pageOverhead)))}
}

// Get copies a key's value at a position into a buffer that is not nil. The value is nil if the key
// has no row. Get finds nothing if the row may have changed since that position.
func (c *Cache) Get(buffer, key []byte, position int64) (value []byte, remembered bool) {
	p, tag := c.lock(key)
	defer p.Unlock()
	if p.changedAt > position {
		return nil, false
	}
	i := p.find(tag, key)
	if i < 0 || p.entries[i].absent {
		return nil, i >= 0
	}
	return append(buffer[:0], p.data[p.entries[i].keyEnd:p.entries[i].end]...), true
}

// Set records a change that was made at a position of the log.
func (c *Cache) Set(change Change, position int64) {
	p, tag := c.lock(change.Key)
	defer p.Unlock()
	p.changedAt = max(p.changedAt, position)
	c.put(p, tag, change)
}

// Offer remembers a row that was read from a store that had reached a position.
// It does nothing if the row may have changed since.
func (c *Cache) Offer(row Change, position int64) {
	p, tag := c.lock(row.Key)
	defer p.Unlock()
	if p.changedAt <= position {
		c.put(p, tag, row)
	}
}

// Forget is [Cache.Set] without the new value.
func (c *Cache) Forget(key []byte, position int64) {
	p, tag := c.lock(key)
	defer p.Unlock()
	p.changedAt = max(p.changedAt, position)
	if i := p.find(tag, key); i >= 0 {
		p.remove(i)
	}
}

// Spare is the bytes that the cache may still grow by.
func (c *Cache) Spare() int64 {
	return (int64(len(c.pages))*pageSize - c.size.Load()) * (pageSize + pageOverhead) / pageSize
}

func (c *Cache) lock(key []byte) (_ *page, tag byte) {
	hash := maphash.Bytes(c.seed, key)
	p := &c.pages[hash>>8%uint64(len(c.pages))]
	p.Lock()
	return p, byte(hash)
}

func (c *Cache) put(p *page, tag byte, row Change) {
	if i := p.find(tag, row.Key); i >= 0 {
		e := &p.entries[i]
		if int(e.end-e.keyEnd) == len(row.Value) {
			copy(p.data[e.keyEnd:], row.Value)
			e.absent = row.Value == nil
			return
		}
		p.remove(i)
	}
	size := len(row.Key) + len(row.Value)
	if size > maxEntry {
		return
	}
	for len(p.data)+size > pageSize {
		p.remove(rand.IntN(len(p.entries)))
	}
	if needed := len(p.data) + size; needed > cap(p.data) {
		room := (needed + pageStep - 1) / pageStep * pageStep
		c.size.Add(int64(room - cap(p.data)))
		p.data = append(make([]byte, 0, room), p.data...)
	}
	p.data = append(append(p.data, row.Key...), row.Value...)
	p.entries = append(p.entries, entry{tag, row.Value == nil, uint16(len(p.data) - len(row.Value)), uint16(len(p.data))})
}

// find returns the number of a key's entry, or -1.
func (p *page) find(tag byte, key []byte) int {
	for i, e := range p.entries {
		if e.tag == tag && bytes.Equal(p.data[p.start(i):e.keyEnd], key) {
			return i
		}
	}
	return -1
}

func (p *page) start(i int) uint16 {
	if i == 0 {
		return 0
	}
	return p.entries[i-1].end
}

func (p *page) remove(i int) {
	start, end := p.start(i), p.entries[i].end
	p.data, p.entries = slices.Delete(p.data, int(start), int(end)), slices.Delete(p.entries, i, i+1)
	for ; i < len(p.entries); i++ {
		p.entries[i].keyEnd -= end - start
		p.entries[i].end -= end - start
	}
}
