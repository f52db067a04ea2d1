package codefile

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// maxUnread is the number of bad cells after which reading stops. The file is refused anyway, and
// nobody reads more errors than this.
const maxUnread = 1000

// A reader picks the rows of a table that become codes.
type reader struct {
	table   *table.Table
	header  header
	options Options
	where   []condition
}

// A tally is what one pass over the rows found besides the codes.
type tally struct {
	codes, unpicked, stopped, spent, titles int
	unstated, unlimited                     int // the codes whose rows state no limit, and those that get none
	firstTitle                              table.Row
	coupons, unpickedValues                 map[int]*valueList // by column
	terms                                   valueList          // the headings of the coupon's terms that have a value in some row
}

// pass reads the table from the top, and gives each row that has a code to keep. It stops if keep returns false.
func (r reader) pass(keep func(domain.CodeRow) bool) (tally, error) {
	found := tally{coupons: map[int]*valueList{}, unpickedValues: map[int]*valueList{}}
	unread := 0
	for cells, err := range r.table.Rows() {
		if err != nil {
			return found, err
		}
		if r.header.isRepeatedIn(r.table, cells) || !r.picks(cells, &found) {
			continue
		}
		row := r.header.readRow(r.table, cells, r.options.DateOrder)
		if row.standing == stopped && !row.shifted {
			found.stopped++
			continue
		}
		if r.header.limitToWhatIsLeft(&row, r.options.MaxAttachments) {
			found.unstated++
		}
		if row.MaxAttachments == nil {
			found.unlimited++
		}
		if err := r.checkUses(row, cells, &found); err != nil {
			return found, err
		}
		if found.codes++; found.codes > domain.MaxImportedCodes {
			return found, domain.Refuse(domain.TooLarge, "the file is over the limit of %d codes; split it", domain.MaxImportedCodes)
		}
		if unread += len(row.Unread); !keep(row.CodeRow) || unread >= maxUnread {
			break
		}
	}
	return found, nil
}

// picks reports whether a row meets the conditions and has a code.
func (r reader) picks(cells table.Row, found *tally) bool {
	if i := slices.IndexFunc(r.where, func(w condition) bool { return !w.holdsFor(cells) }); i >= 0 {
		found.unpicked++
		addValue(found.unpickedValues, cells, r.where[i].place)
		return false
	}
	if r.header.listsTitles && r.isTitle(cells) {
		if found.titles++; found.titles == 1 {
			found.firstTitle = cells
		}
		return false
	}
	for _, c := range cells.Cells {
		if r.header.columns[c.Column].role == couponColumn {
			addValue(found.coupons, cells, c.Column)
		}
	}
	return true
}

// isTitle reports whether a row holds the title of a discount, and not a code. That is so for an automatic
// discount, which has no limit per code, and for a discount that an app works out.
func (r reader) isTitle(cells table.Row) bool {
	name, limit := cells.Cell(r.header.placeOf[codeColumn]), cells.Cell(r.header.placeOf[limitColumn])
	return strings.Contains(name.Text, " ") && (limit.Text == "" || !r.header.has(limitColumn)) || slices.ContainsFunc(cells.Cells, func(c table.Cell) bool {
		return r.header.columns[c.Column].role == couponColumn && strings.EqualFold(c.Text, "app")
	})
}

func addValue(lists map[int]*valueList, cells table.Row, place int) {
	if lists[place] == nil {
		lists[place] = new(valueList)
	}
	lists[place].add(valueIn(cells, place))
}

// checkUses refuses a file that does not show how many uses a code has left.
func (r reader) checkUses(row codeRow, cells table.Row, found *tally) error {
	h := r.header
	if row.MaxAttachments == nil && row.used > 0 && !h.has(limitColumn) {
		return domain.InvalidField(domain.RowField(row.Row, h.field(h.placeOf[usedColumn])),
			"says that the code was used, and no column gives its limit, so it may be spent; give --max-attachments, or ignore this column if the codes have no limit")
	}
	for _, c := range cells.Cells {
		switch column := h.columns[c.Column]; {
		case column.role == unclearColumn && (!h.has(limitColumn) || !h.has(usedColumn)) && restricts(c):
			return domain.InvalidField(domain.RowField(row.Row, column.heading),
				"may be a limit or a count of uses; rename the column with --column, to max_attachments for a limit or to attachments for uses, or ignore it")
		case column.role == termColumn && restricts(c):
			found.terms.add(column.heading)
		}
	}
	if row.MaxAttachments != nil && *row.MaxAttachments == 0 && (row.Used > 0 || row.standing == spent) {
		found.spent++
	}
	return nil
}
