package projections

import (
	"crypto/sha256"
	"fmt"
	"sync"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/kv"
)

// foldVersion must be raised when a fold, or the JSON of a stored row, changes.
// That rebuilds the views, as a new table or a change to a packed row does by itself.
const foldVersion = 4

// A space is the keys of one table, which all start with its number.
type space struct {
	number   byte
	name     string
	layout   string
	remember memory
	// show writes a stored value for a person to read.
	show func(value []byte) string
	// split, if set, breaks a row that depends on how commands were batched into rows that do not.
	split func(key, value []byte, each func(key, value []byte) bool) bool
}

// spaces are numbered as the package's variables are initialized, which differs
// between releases. The first is fixed, so that any release finds the fingerprint.
var spaces = []*space{{name: "progress", show: func(value []byte) string { return string(value) }}}

func newSpace(sp space) *space {
	if sp.number = byte(len(spaces)); sp.number == 0xff {
		panic("projections: there are too many tables")
	}
	spaces = append(spaces, &sp)
	return &sp
}

// fingerprint identifies all that the stored rows depend on.
var fingerprint = sync.OnceValue(func() string {
	all := fmt.Append(nil, foldVersion, domain.EventTypes())
	for _, sp := range spaces {
		all = fmt.Appendln(all, sp.name, sp.layout)
	}
	return fmt.Sprintf("%x", sha256.Sum256(all))
})

func (sp *space) appendKey(key []byte, id string) []byte {
	return append(append(key, sp.number), id...)
}

func (sp *space) rangeOf(within span) kv.Range {
	r := kv.Range{From: sp.appendKey(nil, within.prefix+within.from), Descending: within.descending}
	if r.To = sp.appendKey(nil, within.prefix+within.to); within.to == "" {
		r.To = pastPrefix(r.To)
	}
	return r
}

// A buffer is what a snapshot holds of one space in memory.
type buffer interface {
	// size is about how many changes it has.
	size() int
	// encode adds the transaction's changes, in the order of their keys.
	encode(*changeList)
	// settle ends a transaction, and drops its changes unless they were sealed.
	settle(sealed bool)
}

// changeBytes is about what a change takes in memory besides its key and its value.
const changeBytes = 96

// oversized reports whether a buffer should give up its room, which it otherwise uses again.
// That happens when the large transactions of a replay are followed by the writer's small ones.
func oversized(room, used int) bool { return room > fewRows && room > 4*used }

// A changeList builds changes whose bytes share a few large allocations.
type changeList struct {
	changes kv.Changes
	room    []byte
	scratch []byte // for encoding one value
	err     error
}

func (l *changeList) add(key, value []byte, deleted bool) {
	if size := len(key) + len(value); size > cap(l.room)-len(l.room) {
		l.room = make([]byte, 0, max(size, min(2*cap(l.room), 64<<10), 1<<10))
	}
	start := len(l.room)
	l.room = append(l.room, key...)
	middle := len(l.room)
	l.room = append(l.room, value...)
	change := kv.Change{Key: l.room[start:middle:middle]}
	if !deleted {
		change.Value = l.room[middle:len(l.room):len(l.room)]
	}
	l.changes = append(l.changes, change)
}
