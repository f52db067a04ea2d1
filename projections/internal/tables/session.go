package tables

import (
	"math"
	"sync"

	"github.com/couponry/couponry/internal/projections/kv"
)

// largeTransaction is a number of changes that only a replay reaches.
const largeTransaction = 8 << 10

// A Session reads one state of a store, and gathers the changes of a transaction. It is for one goroutine.
//
// Like a bufio.Scanner, it keeps its first error. A lookup that fails returns a zero
// value, and the owner of the session reports [Session.Err].
type Session struct {
	err     error
	buffers []buffer // by the number of their space

	open  func() (kv.Reader, error)
	rows  kv.Reader // nil until the first lookup
	key   []byte    // reused by lookups
	value []byte    // reused for remembered rows

	writes     bool
	remembered *Remembered // may be nil in a session that only reads
	fills      Memory      // the kind of rows that the session adds to it
	// reached is a position that the session's reader is sure to have reached.
	reached int64
	misses  int64

	withhold  func(*Space) error // nil if every table can be read
	onEachRow func()             // may be nil

	held    int
	madeRow bool
}

// NewSession returns a session for reading. It calls open at its first lookup, and again after each [Session.Release].
func NewSession(open func() (kv.Reader, error)) *Session {
	return &Session{open: open, buffers: make([]buffer, len(spaces))}
}

// NewWriter returns a session that runs one transaction after another, and remembers rows between them.
func NewWriter(open func() (kv.Reader, error), remembered *Remembered) *Session {
	s := NewSession(open)
	s.writes = true
	s.Share(remembered, RememberMany, math.MaxInt64)
	return s
}

// Share lets lookups use a writer's remembered rows, and add those of one kind. The session's reader must
// have reached the position. If the reader stands exactly there, every lookup gives what the reader would.
func (s *Session) Share(remembered *Remembered, fills Memory, reached int64) {
	s.remembered, s.fills, s.reached, s.value = remembered, fills, reached, []byte{}
}

// Misses counts the rows of the kind that the session fills, which it has read from the store since the last call.
func (s *Session) Misses() (misses int64) {
	misses, s.misses = s.misses, 0
	return misses
}

// Err returns the session's first error. Nothing that was read after it can be trusted.
func (s *Session) Err() error { return s.err }

// Fail records an error, unless the session has one already.
func (s *Session) Fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// ClearErr lets a session go on after a failed lookup. No row of that lookup has been remembered.
func (s *Session) ClearErr() { s.err = nil }

// Withhold makes each lookup in a table fail if a function returns an error for that table. Nil allows every table.
func (s *Session) Withhold(why func(*Space) error) { s.withhold = why }

// OnEachRow calls a function before each row that the session does not hold already.
func (s *Session) OnEachRow(f func()) { s.onEachRow = f }

// Release closes the reader. Every lookup has reported its own error by then.
func (s *Session) Release() {
	if s.rows != nil {
		_ = s.rows.Close()
		s.rows = nil
	}
}

// IsEmpty reports whether the store has no row at all.
func (s *Session) IsEmpty() bool {
	empty := true
	s.scan(nil, kv.Everything(), func(_, _ []byte) bool {
		empty = false
		return false
	})
	return empty
}

// ReadEverything reads each row of the store, which makes the store check every checksum.
func (s *Session) ReadEverything() {
	s.scan(nil, kv.Everything(), func(_, _ []byte) bool { return true })
}

// Held is about how many bytes of memory the open transaction takes.
func (s *Session) Held() int { return s.held }

// ChargeSource adds the size of some text to [Session.Held] if a row was made since the
// last call. The strings of such a row may be parts of that text, and keep it all in memory.
func (s *Session) ChargeSource(bytes int) {
	if s.madeRow {
		s.held, s.madeRow = s.held+bytes, false
	}
}

// Changes encodes the changes of the open transaction. It encodes the tables of a large one side by side.
func (s *Session) Changes() kv.Changes {
	var (
		changed []buffer // in the order of their keys
		size    int
	)
	for _, sp := range spaces {
		if b := s.buffers[sp.number]; b != nil && b.size() > 0 {
			changed, size = append(changed, b), size+b.size()
		}
	}
	all := changeList{changes: make(kv.Changes, 0, size)}
	if size < largeTransaction {
		for _, b := range changed {
			b.encode(&all)
		}
		s.Fail(all.err)
		return all.changes
	}
	var encoding sync.WaitGroup
	lists := make([]changeList, len(changed))
	for i, b := range changed {
		lists[i].changes = make(kv.Changes, 0, b.size())
		encoding.Go(func() { b.encode(&lists[i]) })
	}
	encoding.Wait()
	for _, list := range lists {
		all.changes = append(all.changes, list.changes...)
		s.Fail(list.err)
	}
	return all.changes
}

// Seal ends a writer's transaction at a position, and takes what [Session.Changes] returned for it.
// From now on, the readers that the session opens must show those changes.
func (s *Session) Seal(changes kv.Changes, position int64) {
	s.remembered.seal(changes, position)
	s.end(true)
}

// Rollback ends a writer's transaction, and drops its changes and its error.
func (s *Session) Rollback() { s.end(false) }

// Forget takes sealed changes that will never be published, and drops all that it remembers of them.
func (s *Session) Forget(dropped kv.Changes) {
	clear(s.buffers)
	s.remembered.drop(dropped)
}

func (s *Session) end(sealed bool) {
	s.Release()
	s.err, s.held = nil, 0
	for _, b := range s.buffers {
		if b != nil {
			b.settle(sealed)
		}
	}
}

// reader returns nil once the session has failed.
func (s *Session) reader() kv.Reader {
	if s.err == nil && s.rows == nil {
		var rows kv.Reader
		if rows, s.err = s.open(); s.err == nil {
			s.rows = rows
		}
	}
	if s.err != nil {
		return nil
	}
	return s.rows
}
