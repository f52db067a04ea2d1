// Package tables keeps typed rows in an ordered key-value store. It knows nothing of
// what the rows mean.
//
// A table is declared once, as a package-level variable, and holds no rows itself. Each
// of its methods takes a [Session], which reads one state of the store and gathers the
// changes of a transaction.
//
// There are four kinds of table: [Table], [Listed], [WriteOnce] and [Mentions].
package tables

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/projections/internal/keys"
)

// A Space is the keys of one table, which all start with the table's prefix.
type Space struct {
	number   int // counts the tables in the order of their declaration
	prefix   string
	name     string
	layout   string
	remember Memory
	// show writes a stored value for a person to read.
	show func(value []byte) string
	// split is set if the rows depend on how the changes were grouped into transactions.
	// It breaks such a row into rows that do not.
	split func(key, value []byte, each func(key, value []byte) bool) bool
}

// Declared is any kind of table.
type Declared interface {
	// Spaces returns the table's own keys, and those of its indexes.
	Spaces() []*Space
}

// Spaces implements [Declared].
func (sp *Space) Spaces() []*Space { return []*Space{sp} }

// String returns the name of the table.
func (sp *Space) String() string { return sp.name }

// spaces has every declared table, in the order of their prefixes. The first one is [Notes].
var spaces = []*Space{notes}

// All returns every declared table but the [Notes].
func All() []*Space { return slices.Clone(spaces[1:]) }

var notes = &Space{prefix: "\x00", name: "progress", show: func(value []byte) string { return string(value) }}

// Notes holds what the owner of a store records about the store itself, as text.
// Its prefix is the same in every release, so any release can read it.
var Notes = &Table[[]byte]{stored[[]byte]{notes, AsBytes()}}

// newSpace takes a table's prefix from its name, so the table's rows stay in place when other tables come and go.
func newSpace(sp Space) *Space {
	sum := sha256.Sum256([]byte(sp.name))
	sp.number, sp.prefix = len(spaces), string([]byte{1 + sum[0]%(scratchMark-1), sum[1]})
	place, taken := findSpace(sp.prefix)
	if taken {
		panic(fmt.Sprintf("tables: %s and %s would share their keys; give the new table another name", spaces[place].name, sp.name))
	}
	spaces = slices.Insert(spaces, place, &sp)
	return &sp
}

func findSpace(prefix string) (place int, found bool) {
	return slices.BinarySearchFunc(spaces, prefix, func(sp *Space, prefix string) int { return strings.Compare(sp.prefix, prefix) })
}

// Layouts describes some tables. The description changes when the shape of a packed row does.
func Layouts(of []*Space) string {
	var lines []string
	for _, sp := range of {
		lines = append(lines, sp.name+" "+sp.layout)
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

// RangesOutside returns the ranges of all keys but those of some tables and the [Notes].
func RangesOutside(kept []*Space) (ranges []kv.Range) {
	from := keys.PastPrefix([]byte(notes.prefix))
	for _, sp := range spaces[1:] {
		if !slices.Contains(kept, sp) {
			continue
		}
		if string(from) < sp.prefix {
			ranges = append(ranges, kv.Range{From: from, To: []byte(sp.prefix)})
		}
		from = keys.PastPrefix([]byte(sp.prefix))
	}
	return append(ranges, kv.Range{From: from, To: kv.Everything().To})
}

// spaceOf returns the table that a stored key belongs to.
func spaceOf(key []byte) *Space {
	if notes.holds(key) {
		return notes
	}
	if place, found := findSpace(string(key[:min(2, len(key))])); found {
		return spaces[place]
	}
	return &Space{prefix: string(key[:1]), name: fmt.Sprint("number ", key[0]), show: showBytes}
}

func (sp *Space) holds(key []byte) bool {
	return len(key) >= len(sp.prefix) && string(key[:len(sp.prefix)]) == sp.prefix
}

func (sp *Space) appendKey(key []byte, id string) []byte {
	return append(append(key, sp.prefix...), id...)
}

// Starting is the range of the table's keys that start with some text.
func (sp *Space) Starting(prefix string) kv.Range { return sp.rangeOf(keys.Span{Prefix: prefix}) }

func (sp *Space) rangeOf(within keys.Span) kv.Range {
	r := kv.Range{From: sp.appendKey(nil, within.Prefix+within.From), Descending: within.Descending}
	if r.To = sp.appendKey(nil, within.Prefix+within.To); within.To == "" {
		r.To = keys.PastPrefix(r.To)
	}
	return r
}

// ScanKeys calls each with the whole keys of a span, in order, until it returns false.
// It decodes no row, and does not see the changes of the open transaction.
func (sp *Space) ScanKeys(s *Session, within keys.Span, each func(key string) bool) {
	s.scan(nil, sp.rangeOf(within), func(key, _ []byte) bool { return each(string(key[len(sp.prefix):])) })
}
