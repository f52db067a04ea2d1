package kv

import (
	"bytes"
	"slices"
)

// A Change sets a key, or deletes it if Value is nil.
type Change struct{ Key, Value []byte }

// Changes are in ascending order of their keys, and name no key twice.
type Changes []Change

func (c Changes) search(key []byte) (int, bool) {
	return slices.BinarySearchFunc(c, key, func(c Change, key []byte) int { return bytes.Compare(c.Key, key) })
}

// within returns the changes to the keys of a range.
func (c Changes) within(r Range) Changes {
	from, _ := c.search(r.From)
	count, _ := c[from:].search(r.To)
	return c[from : from+count]
}

// Then returns the changes that have the effect of c and then of later. It alters neither.
func (c Changes) Then(later Changes) Changes {
	both := make(Changes, 0, len(c)+len(later))
	for len(c) > 0 && len(later) > 0 {
		order := bytes.Compare(c[0].Key, later[0].Key)
		if order < 0 {
			both = append(both, c[0])
		} else {
			both, later = append(both, later[0]), later[1:]
		}
		if order <= 0 {
			c = c[1:]
		}
	}
	return append(append(both, c...), later...)
}

// Over returns a reader that sees the changes as if they had been written to
// what base reads. Closing it closes base.
func (c Changes) Over(base Reader) Reader { return overlay{c, base} }

type overlay struct {
	changes Changes
	Reader
}

func (o overlay) Get(key []byte) ([]byte, bool, error) {
	if i, changed := o.changes.search(key); changed {
		return o.changes[i].Value, o.changes[i].Value != nil, nil
	}
	return o.Reader.Get(key)
}

func (o overlay) Scan(r Range, each func(key, value []byte) bool) error {
	changes := o.changes.within(r)
	if len(changes) == 0 {
		return o.Reader.Scan(r, each)
	}
	next, end, step := 0, len(changes), 1
	if r.Descending {
		next, end, step = len(changes)-1, -1, -1
	}
	going := true
	emitChange := func() {
		change := changes[next]
		next += step
		going = change.Value == nil || each(change.Key, change.Value)
	}
	err := o.Reader.Scan(r, func(key, value []byte) bool {
		for going && next != end {
			order := step * bytes.Compare(changes[next].Key, key)
			if order > 0 {
				break
			}
			if emitChange(); order == 0 {
				return going
			}
		}
		going = going && each(key, value)
		return going
	})
	for err == nil && going && next != end {
		emitChange()
	}
	return err
}
