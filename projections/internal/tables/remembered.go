package tables

import "github.com/couponry/couponry/internal/projections/kv"

// Remembered has rows as a writer's last sealed transaction left them, for that writer and for readers.
//
// The rows of the two kinds of [Memory] are kept apart. Readers fill only the smaller part, so
// nothing that they ask for can push out the rows that the writer needs.
type Remembered struct{ many, few *kv.Cache }

// NewRemembered returns caches that together grow to about size bytes.
func NewRemembered(size int64) *Remembered {
	few := min(size/32, 4<<20)
	return &Remembered{many: kv.NewCache(size - few), few: kv.NewCache(few)}
}

// Spare is the bytes that the larger part may still grow by.
func (r *Remembered) Spare() int64 { return r.many.Spare() }

// of returns nil for a table that is not remembered, or if r is nil.
func (r *Remembered) of(sp *Space) *kv.Cache {
	switch {
	case r == nil || sp.remember == RememberNone:
		return nil
	case sp.remember == RememberFew:
		return r.few
	}
	return r.many
}

// seal takes in the changes of a transaction that ended at a position.
func (r *Remembered) seal(changes kv.Changes, position int64) {
	sp := notes
	for _, change := range changes {
		if !sp.holds(change.Key) {
			sp = spaceOf(change.Key)
		}
		switch sp.remember {
		case RememberMany:
			r.many.Set(change, position)
		case RememberFew:
			r.few.Forget(change.Key, position) // the writer has these as values, and most have no reader
		case RememberNone:
		}
	}
}

// drop takes out sealed changes that will never be published.
func (r *Remembered) drop(changes kv.Changes) {
	for _, change := range changes {
		r.many.Forget(change.Key, 0)
	}
}
