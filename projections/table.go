package projections

import (
	"database/sql"
	"fmt"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/domain/journal"
)

// How many rows of a table the writer remembers between transactions.
const (
	rememberNone = 0
	rememberFew  = 4 << 10
	rememberMany = 32 << 10
)

// A buffer holds changes in memory until its transaction writes them.
type buffer interface {
	flush()
	// spill writes and lets go of the changes that are not worth holding any longer.
	spill()
	// settle ends a transaction.
	settle(committed bool)
	forget()
}

// A table keeps one value per id, as JSON in its state column, behind a
// write-back cache. A row that a batch changes many times is written once,
// which is why a hot coupon costs no more than a cold one.
type table[V any] struct {
	*session
	name         string
	load, upsert string
	// indexed gives the columns besides id and state, which never change.
	indexed  func(V) []any
	remember int
	rows     map[string]*row[V]
	dirty    []*row[V] // in order of first change, so that rows are numbered in order of creation
}

type row[V any] struct {
	id           string
	value        V
	found, dirty bool
	// source is the event whose data is this row's whole state, if there is one.
	source *journal.Record
}

func newTable[V any](s *Snapshot, name string, remember int) *table[V] {
	t := &table[V]{session: s.session, name: name, remember: remember, rows: map[string]*row[V]{}}
	t.load = "SELECT state FROM " + name + " WHERE id = ?"
	s.buffers = append(s.buffers, t)
	return t.withColumns(nil)
}

func (t *table[V]) withColumns(indexed func(V) []any, names ...string) *table[V] {
	t.indexed = indexed
	t.upsert = fmt.Sprintf("INSERT INTO %s (%s) VALUES (?, ?%s) ON CONFLICT (id) DO UPDATE SET state = excluded.state",
		t.name, strings.Join(append([]string{"id", "state"}, names...), ", "), strings.Repeat(", ?", len(names)))
	return t
}

func (t *table[V]) get(id string) (value V, found bool) {
	if id == "" {
		return value, false
	}
	r, cached := t.rows[id]
	if !cached {
		r = &row[V]{id: id}
		var state sql.RawBytes
		t.scan(t.load, []any{id}, []any{&state}, func() bool {
			r.value, r.found = decode[V](t.session, state), true
			return false
		})
		if t.err != nil {
			return value, false
		}
		t.rows[id] = r
	}
	return r.value, r.found
}

// value is get for a row whose zero value will do.
func (t *table[V]) value(id string) V {
	value, _ := t.get(id)
	return value
}

// changed reports whether this transaction has put the row.
func (t *table[V]) changed(id string) bool {
	r, cached := t.rows[id]
	return cached && r.dirty
}

func (t *table[V]) put(id string, value V) *row[V] {
	r, cached := t.rows[id]
	if !cached {
		r = &row[V]{id: id}
		t.rows[id] = r
	}
	if !r.dirty {
		t.dirty = append(t.dirty, r)
	}
	r.value, r.found, r.dirty = value, true, true
	return r
}

func (t *table[V]) flush() {
	for _, r := range t.dirty {
		if r.source != nil {
			t.exec("INSERT INTO "+t.name+" (seq, id, state) VALUES (?, ?, ?)", r.source.Position, r.id, string(r.source.Data))
			continue
		}
		state, err := json.Marshal(&r.value, json.Deterministic(true))
		t.fail(err)
		args := []any{r.id, string(state)}
		if t.indexed != nil {
			args = append(args, t.indexed(r.value)...)
		}
		t.exec(t.upsert, args...)
	}
}

func (t *table[V]) spill() {
	if len(t.rows) > t.remember {
		t.flush()
		t.dirty = nil
		t.forget()
	}
}

func (t *table[V]) settle(committed bool) {
	for _, r := range t.dirty {
		if r.dirty = false; !committed {
			delete(t.rows, r.id)
		}
	}
	t.dirty = nil
	if t.remember == rememberNone {
		t.forget()
	}
	// Map order is random, and random eviction serves as well as any here.
	for id := range t.rows {
		if len(t.rows) <= t.remember {
			break
		}
		delete(t.rows, id)
	}
}

func (t *table[V]) forget() {
	if len(t.rows) > 0 {
		t.rows = map[string]*row[V]{}
	}
}

func decode[V any](s *session, state []byte) (value V) {
	if err := json.Unmarshal(state, &value); err != nil {
		s.fail(fmt.Errorf("%w: %w", ErrCorrupt, err))
	}
	return value
}

// lookupTable is the schema of a table that is only ever read by id.
func lookupTable(name string) string {
	return "CREATE TABLE " + name + " (id TEXT PRIMARY KEY, state TEXT NOT NULL) WITHOUT ROWID"
}

// listedTable is the schema of a table that is also listed, in the order of its seq column.
func listedTable(name string, columns ...string) string {
	return "CREATE TABLE " + name + " (" + strings.Join(append([]string{"seq INTEGER PRIMARY KEY", "id TEXT NOT NULL UNIQUE"}, columns...), ", ") + ", state TEXT NOT NULL)"
}
