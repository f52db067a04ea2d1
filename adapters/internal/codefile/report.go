package codefile

import (
	"maps"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// judge refuses a file that holds several coupons, or whose rows were all left out.
func (r reader) judge(found tally) error {
	for _, place := range slices.Sorted(maps.Keys(found.coupons)) {
		if values, heading := *found.coupons[place], r.header.columns[place].heading; len(values) > 1 {
			return domain.InvalidField("file", "holds several coupons, as the column %s has %s; import one at a time, as with --where %s",
				table.Quoted(heading), table.QuotedList(values), table.Quoted(heading+"="+values[0]))
		}
	}
	if found.codes > 0 {
		return nil
	}
	if found.titles > 0 && found.stopped == 0 {
		return errAutomatic("every row is an app's discount, or has a name with a space and no limit per code")
	}
	if found.stopped+found.titles > 0 {
		return domain.InvalidField("file", "holds no codes that can be used: %d rows are not active, and %d are automatic or app discounts, which have no code", found.stopped, found.titles)
	}
	for _, w := range slices.Backward(r.where) {
		if values := found.unpickedValues[w.place]; values != nil {
			return domain.InvalidField("where", "picks no row, as the column %s has %s", table.Quoted(w.heading), table.QuotedList(*values))
		}
	}
	return nil
}

// note tells the user what became of the rows that were not imported as they stood.
func (r reader) note(found tally) {
	t, h := r.table, r.header
	if found.unpicked > 0 {
		t.Note("Rows that do not meet the condition were left out: %d.", found.unpicked)
	}
	if first := found.firstTitle; found.titles > 0 {
		t.Note("Rows that look like automatic or app discounts were left out: %d, starting with %s in row %d.",
			found.titles, table.Quoted(first.Cell(h.placeOf[codeColumn]).Text), first.Number)
	}
	if found.stopped > 0 {
		t.Note("Rows marked as not active were left out: %d.", found.stopped)
	}
	if found.spent > 0 {
		t.Note("Codes that have no use left get a limit of 0: %d.", found.spent)
	}
	if r.options.MaxAttachments != nil && found.unstated == 0 {
		t.Note("The file gives every code a limit, so --max-attachments changed nothing.")
	}
	if len(found.terms) > 0 {
		t.Note("Some codes had terms that belong on the coupon, so check that it has them: %s.", table.QuotedList(found.terms))
	}
	switch {
	case h.name == "" || h.singleUse:
	case !h.has(limitColumn) && r.options.MaxAttachments == nil:
		t.Note("The file states no limits, so each code can be used without limit. To set one, give --max-attachments.")
	case !h.has(usedColumn):
		t.Note("The file does not say how often each code was used, so each gets its whole limit.")
	}
}
