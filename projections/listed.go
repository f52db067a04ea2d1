package projections

import (
	"iter"
	"time"
)

// rowCounts holds, by a table's name, how many rows have been added to it.
var rowCounts = newTable("row_counts", asPacked[int64](), rememberFew)

// A listedTable is a table whose rows are numbered from 1 as they are added,
// and listed in that order. A list's cursor is such a number.
type listedTable[V any] struct {
	*table[V]
	all     *index[V]
	indexes []*index[V]
	created func(V) time.Time
}

// An index lists the rows that share a term. A row's term must never change.
type index[V any] struct {
	rows    *listedTable[V]
	entries *table[indexEntry] // by term and number
	term    func(V) string     // nil if all rows have the empty term
}

type indexEntry struct {
	Key     string
	Created int64 // in microseconds, if the table is dated
}

func newListedTable[V any](name string, c codec[V], remember memory) *listedTable[V] {
	t := &listedTable[V]{table: newTable(name, c, remember)}
	t.all = t.index("order", nil)
	return t
}

// dated lets [index.between] skip rows without reading them.
func (t *listedTable[V]) dated(created func(V) time.Time) *listedTable[V] {
	t.created = created
	return t
}

// index declares an index, which leaves out the rows whose term is empty. It is for package-level variables.
func (t *listedTable[V]) index(name string, term func(V) string) *index[V] {
	x := &index[V]{t, newTable(t.name+"_by_"+name, asPacked[indexEntry](), rememberNone), term}
	t.indexes = append(t.indexes, x)
	return x
}

// add puts a new row and returns its number. Later changes go through put.
func (t *listedTable[V]) add(s *Snapshot, key string, value V) int64 {
	t.put(s, key, value)
	count := rowCounts.update(s, t.name)
	*count++
	entry := indexEntry{Key: key}
	if t.created != nil {
		entry.Created = t.created(value).UnixMicro()
	}
	for _, x := range t.indexes {
		if x.term == nil {
			x.entries.put(s, textKey("")+numberKey(*count), entry)
		} else if term := x.term(value); term != "" {
			x.entries.put(s, textKey(term)+numberKey(*count), entry)
		}
	}
	return *count
}

// save is add for a row that does not exist, and put for one that does.
func (t *listedTable[V]) save(s *Snapshot, key string, value V) {
	if _, found := t.get(s, key); found {
		t.put(s, key, value)
	} else {
		t.add(s, key, value)
	}
}

// A listing yields the numbered rows that lie in a window, in its order.
type listing[V any] func(window) iter.Seq2[int64, V]

// inOrder lists every row.
func (t *listedTable[V]) inOrder(s *Snapshot) listing[V] { return t.all.under(s, "") }

// under lists the rows that have a term.
func (x *index[V]) under(s *Snapshot, term string) listing[V] { return x.between(s, term, allTime) }

// between lists the rows that have a term and were created in a period.
func (x *index[V]) between(s *Snapshot, term string, created period) listing[V] {
	return func(w window) iter.Seq2[int64, V] {
		return func(yield func(int64, V) bool) {
			for key, entry := range x.entries.scan(s, w.span(textKey(term))) {
				if number, _ := cutNumber(key); created.holds(entry.Created) && !yield(number, x.rows.peek(s, entry.Key)) {
					return
				}
			}
		}
	}
}

// where narrows a listing. It still reads the rows that it leaves out.
func (l listing[V]) where(keep func(V) bool) listing[V] {
	return func(w window) iter.Seq2[int64, V] {
		return func(yield func(int64, V) bool) {
			for number, value := range l(w) {
				if keep(value) && !yield(number, value) {
					return
				}
			}
		}
	}
}
