package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// A Rename gives a column of a file the name under which it is read.
type Rename struct{ Theirs, Ours string }

// Renames are all that a user has given for one file.
type Renames []Rename

// ParseRenames reads pairs that are written as THEIRS=OURS. It skips empty ones.
func ParseRenames(pairs []string) (all Renames, _ error) {
	for _, pair := range pairs {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		at := strings.LastIndex(pair, "=") // a heading may have one too
		r := Rename{strings.TrimSpace(pair[:max(at, 0)]), strings.TrimSpace(pair[at+1:])}
		if r.Theirs == "" || r.Ours == "" {
			return nil, domain.InvalidField("column", "%s must be THEIRS=OURS, such as client=customer_id", Quoted(pair))
		}
		if earlier, twice := all.Of(r.Theirs); twice && Folded(earlier) != Folded(r.Ours) {
			return nil, domain.InvalidField("column", "gives %s two names", Quoted(r.Theirs))
		}
		all = append(all, r)
	}
	return all, nil
}

// matches compares as [Folded] does, except for a heading such as # that has no letter or digit.
func (r Rename) matches(heading string) bool {
	return cmp.Or(Folded(heading), heading) == cmp.Or(Folded(r.Theirs), r.Theirs)
}

// Of returns the name under which a heading is read, and whether the user gave that name.
func (all Renames) Of(heading string) (name string, renamed bool) {
	for _, r := range all {
		if r.matches(heading) {
			return r.Ours, true
		}
	}
	return heading, false
}

// Check refuses a rename of a column that a table lacks, since that may be a misspelt limit.
func (all Renames) Check(t *Table) error {
	header := t.LikeliestHeader()
	var p domain.Problems
	for _, r := range all {
		if !slices.ContainsFunc(header.Cells, func(c Cell) bool { return r.matches(c.Text) }) {
			p.Add("column", "names %s, which is not among the file's columns: %s", Quoted(r.Theirs), QuotedList(header.Texts()))
		}
	}
	return p.Err()
}

// LikeliestHeader returns the header or, if none was recognised, the first of the widest rows at the top.
func (t *Table) LikeliestHeader() Row {
	if t.Header.Number > 0 || len(t.Above) == 0 {
		return t.Header
	}
	return slices.MaxFunc(t.Above, func(a, b Row) int { return len(a.Cells) - len(b.Cells) })
}

// Texts lists the texts of the row's cells.
func (r Row) Texts() []string {
	all := make([]string, len(r.Cells))
	for i, c := range r.Cells {
		all[i] = c.Text
	}
	return all
}
