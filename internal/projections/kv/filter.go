package kv

import (
	"bytes"
	"errors"
	"hash/maphash"
	"sync"
	"sync/atomic"
)

// WithFilter returns a store that answers from memory for most of the absent keys in some ranges.
//
// It reads the keys of those ranges in the background. Until it has them all, every lookup goes to the store.
// The filter's size is fixed, in bytes. With a byte for each key, about one in 30 absent keys still goes to the store.
func WithFilter(store Store, size int64, ranges ...Range) Store {
	s := &filteredStore{Store: store, ranges: ranges, keys: newBloomFilter(size)}
	s.loading.Go(func() { s.complete.Store(s.load() == nil) }) // a lookup that meets the same failure will report it
	return s
}

type filteredStore struct {
	Store
	ranges   []Range
	keys     bloomFilter
	complete atomic.Bool // whether keys has every key that the store held at the start

	loading sync.WaitGroup
	closing atomic.Bool
}

var errClosing = errors.New("the store is being closed")

func (s *filteredStore) load() error {
	rows, err := s.Store.Read()
	if err != nil {
		return err
	}
	for _, r := range s.ranges {
		err = errors.Join(err, rows.Scan(r, func(key, _ []byte) bool {
			s.keys.add(key)
			return !s.closing.Load()
		}))
	}
	if s.closing.Load() {
		err = errClosing
	}
	return errors.Join(err, rows.Close())
}

func (s *filteredStore) covers(key []byte) bool {
	for _, r := range s.ranges {
		if bytes.Compare(r.From, key) <= 0 && bytes.Compare(key, r.To) < 0 {
			return true
		}
	}
	return false
}

// Write adds the keys first, so the filter has every key that a reader can see.
func (s *filteredStore) Write(batch Batch) error {
	for _, r := range s.ranges {
		for _, change := range batch.Changes.within(r) {
			s.keys.add(change.Key)
		}
	}
	return s.Store.Write(batch)
}

func (s *filteredStore) Read() (Reader, error) {
	rows, err := s.Store.Read()
	if err != nil {
		return nil, err
	}
	return filteredReader{rows, s}, nil
}

func (s *filteredStore) Close() error {
	s.closing.Store(true)
	s.loading.Wait()
	return s.Store.Close()
}

type filteredReader struct {
	Reader
	store *filteredStore
}

func (r filteredReader) Get(key []byte) (value []byte, found bool, err error) {
	if s := r.store; s.covers(key) && s.complete.Load() && !s.keys.mayHave(key) {
		return nil, false, nil
	}
	return r.Reader.Get(key)
}

// A bloomFilter keeps a key's four bits in one word, so any goroutine may add and ask without a lock.
type bloomFilter struct {
	seed  maphash.Seed
	words []atomic.Uint64
}

func newBloomFilter(size int64) bloomFilter {
	return bloomFilter{maphash.MakeSeed(), make([]atomic.Uint64, max(1, size/8))}
}

func (f bloomFilter) place(key []byte) (word *atomic.Uint64, bits uint64) {
	hash := maphash.Bytes(f.seed, key)
	for range 4 {
		bits, hash = bits|1<<(hash%64), hash/64
	}
	return &f.words[hash%uint64(len(f.words))], bits
}

func (f bloomFilter) add(key []byte) {
	word, bits := f.place(key)
	word.Or(bits)
}

func (f bloomFilter) mayHave(key []byte) bool {
	word, bits := f.place(key)
	return word.Load()&bits == bits
}
