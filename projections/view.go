package projections

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"sync"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/tables"
)

// A view is some tables and the fold that fills them. Each view can be rebuilt by itself.
type view struct {
	name    string
	version int
	// billing is set if finalizing or checkout reads the view. An instance is not ready without it.
	billing bool
	tables  []tables.Declared
	// uses names the views that the fold reads. A fold writes only to its own view's tables.
	uses []string
	// shape is anything else that the stored rows depend on.
	shape func() string

	// Each of the three folds is optional. before runs while no view has folded the event
	// yet. commands runs once after all the events of some whole commands.
	before, fold, commands foldFunc
}

// A foldFunc applies the first of some entries, which go on at least to the end of its command.
type foldFunc func(*Snapshot, []journal.Entry)

func onEntry(fold func(*Snapshot, *journal.Entry)) foldFunc {
	return func(s *Snapshot, entries []journal.Entry) { fold(s, &entries[0]) }
}

func onEvent(fold func(*Snapshot, domain.Event)) foldFunc {
	return func(s *Snapshot, entries []journal.Entry) { fold(s, entries[0].Event) }
}

func inTurn(folds ...foldFunc) foldFunc {
	return func(s *Snapshot, entries []journal.Entry) {
		for _, fold := range folds {
			fold(s, entries)
		}
	}
}

// A viewSet is some of the views, in the order of the catalog.
type viewSet []*view

func viewsWhere(keep func(*view) bool) viewSet {
	return slices.DeleteFunc(slices.Clone(catalog), func(v *view) bool { return !keep(v) })
}

func (set viewSet) has(v *view) bool { return slices.Contains(set, v) }

func (set viewSet) stopsBilling() bool {
	return slices.ContainsFunc(set, func(v *view) bool { return v.billing })
}

// others returns the views that are not in the set.
func (set viewSet) others() viewSet { return viewsWhere(func(v *view) bool { return !set.has(v) }) }

// withUsed adds the views that the set's folds read, directly or through other views.
func (set viewSet) withUsed() viewSet {
	more := viewsWhere(func(v *view) bool {
		return slices.ContainsFunc(set, func(user *view) bool { return user == v || slices.Contains(user.uses, v.name) })
	})
	if len(more) == len(set) {
		return more
	}
	return more.withUsed()
}

func (set viewSet) names() (names []string) {
	for _, v := range set {
		names = append(names, v.name)
	}
	return names
}

func (set viewSet) spaces() (spaces []*tables.Space) {
	for _, v := range set {
		for _, table := range v.tables {
			spaces = append(spaces, table.Spaces()...)
		}
	}
	return spaces
}

// apply folds whole commands into the set's views.
func (set viewSet) apply(s *Snapshot, entries []journal.Entry) {
	for i := range entries {
		for _, v := range set {
			if v.before != nil {
				v.before(s, entries[i:])
			}
		}
		for _, v := range set {
			if v.fold != nil {
				v.fold(s, entries[i:])
			}
		}
		e := &entries[i]
		s.progress = progress{e.Record.Head(), e.At}
		s.db.ChargeSource(len(e.Record.Data))
	}
	for _, v := range set {
		if v.commands != nil {
			v.commands(s, entries)
		}
	}
}

// fingerprints identifies, for each view, all that its rows depend on. That includes the views that it uses.
var fingerprints = sync.OnceValue(func() map[*view]string {
	all := map[*view]string{}
	for _, v := range catalog {
		var text []byte
		for _, used := range (viewSet{v}).withUsed() {
			text = fmt.Appendln(text, used.name, used.version, tables.Layouts(viewSet{used}.spaces()))
			if used.shape != nil {
				text = fmt.Appendln(text, used.shape())
			}
		}
		sum := sha256.Sum256(text)
		all[v] = fmt.Sprintf("%x", sum[:12])
	}
	return all
})

// describe gives each view a line with its name and its fingerprint.
func (set viewSet) describe() (lines string) {
	for _, v := range set {
		lines += v.name + " " + fingerprints()[v] + "\n"
	}
	return lines
}
