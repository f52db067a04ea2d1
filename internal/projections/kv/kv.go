// Package kv states what the views need of an ordered key-value store.
package kv

import (
	"errors"

	"github.com/couponry/couponry/domain/journal"
)

// ErrCorrupt marks stored data that cannot be read back.
var ErrCorrupt = errors.New("the views are corrupt")

// ErrBroken marks a store that has given up writing to its disk. A new store on that disk would fare no better.
var ErrBroken = errors.New("the views cannot be written to their disk")

// ErrOutdated marks a store that another release wrote.
var ErrOutdated = errors.New("the views are those of another release")

// A Store keeps values in the byte order of their keys. It checks what it reads
// against a checksum, and any method fails with [ErrCorrupt] when it meets damage.
type Store interface {
	// Read returns a reader that sees every finished Write. Any goroutine may call it.
	Read() (Reader, error)
	// Write applies all of a batch or none of it. A crash may undo some writes, but
	// then it also undoes every later one. One goroutine at a time may call it.
	// The store may keep the changes, so the caller must not alter them afterwards.
	Write(Batch) error
	// Sync makes the finished writes outlast a crash. Any goroutine may call it.
	Sync() error
	// Size is roughly the bytes that the store takes on disk.
	Size() (int64, error)
	// Close needs every reader to be closed.
	Close() error
}

// A Reader sees the store as it stood at one moment, which is no later than its
// first lookup. It is for one goroutine. The bytes that it returns are valid
// until the next call of Get, or of each.
type Reader interface {
	Get(key []byte) (value []byte, found bool, err error)
	// Scan calls each, which may use the reader, until it returns false.
	Scan(r Range, each func(key, value []byte) bool) error
	Close() error
}

// A Range is the keys from From up to, and without, To.
type Range struct {
	From, To   []byte
	Descending bool
}

// Everything is the range of all keys. No key may be empty or start with the byte 0xff.
func Everything() Range { return Range{From: []byte{0}, To: []byte{0xff}} }

// A Batch is the changes that bring the views to an event of the log.
type Batch struct {
	// Drop has ranges whose rows are deleted before the changes are made.
	Drop    []Range
	Changes Changes
	Head    journal.Head
}
