package codefile

import (
	"cmp"
	"errors"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// A standing says whether a code can still be used. If two columns disagree, the greater value counts.
type standing int

const (
	usable standing = iota
	spent
	stopped // disabled, deleted, or marked as expired
)

// A codeRow is what a row says of its code.
type codeRow struct {
	domain.CodeRow
	standing standing
	used     int64
	wasUsed  bool
	shifted  bool // its cells may be under the wrong headings
}

// readRow reads each cell by its column's role.
func (h header) readRow(t *table.Table, r table.Row, order DateOrder) (row codeRow) {
	row.Row = r.Number
	if c, err := h.misplaced(t, r); err != nil {
		row.shifted = true
		row.Unread.Add(table.ColumnName(c.Column), "%s %v", table.Quoted(c.Text), err)
	}
	for _, c := range r.Cells {
		if err := h.readCell(&row, h.columns[c.Column].role, c, order); err != nil {
			row.Unread.Add(h.field(c.Column), "%s %v", table.Quoted(c.Text), err)
		}
	}
	for _, required := range []role{codeColumn, statusColumn} {
		if place, has := h.placeOf[required]; has && r.Cell(place).Text == "" {
			row.Unread.Add(h.field(place), "is empty")
		}
	}
	if row.wasUsed && row.used == 0 {
		row.Unread.Add(h.field(h.placeOf[wasUsedColumn]), "says that the code was used, but no column says how often")
	}
	return row
}

// misplaced finds a cell that is not under its heading, as [table.Table.Misplaced] does. It also works for
// a bare list.
func (h header) misplaced(t *table.Table, r table.Row) (table.Cell, error) {
	if t.Header.Number > 0 {
		return t.Misplaced(r)
	}
	for _, c := range r.Cells {
		if c.Column != h.placeOf[codeColumn] {
			return c, errors.New("has no header above it")
		}
	}
	return table.Cell{}, nil
}

func (h header) readCell(row *codeRow, r role, c table.Cell, order DateOrder) (err error) {
	readTime := c.Time
	if h.unixTimes {
		readTime = c.TimeOrUnix
	}
	switch r {
	case codeColumn:
		row.Code, err = c.Code()
	case limitColumn:
		row.MaxAttachments, err = c.Count()
	case usedColumn:
		var used *int64
		if used, err = c.Count(); err == nil {
			row.used = *used
		}
	case wasUsedColumn:
		row.wasUsed, _ = c.Flag() // the word may be in any language, and only confirms the count, so an error is ignored
	case customerColumn:
		row.CustomerID, err = c.ID()
	case startsColumn:
		row.StartsAt, err = readTime(order)
	case expiresColumn:
		row.ExpiresAt, err = readTime(order)
	case activeColumn, deletedColumn, statusColumn, stoppedAtColumn, redeemedAtColumn:
		var said standing
		said, err = standingIn(r, c)
		row.standing = max(row.standing, said)
	case restrictionColumn:
		if restricts(c) {
			err = errors.New("is a restriction that a code cannot have here; leave the row out, or ignore the column to import the code without it")
		}
	case couponColumn, termColumn, unclearColumn, ignoredColumn: // these are judged for the whole file
	}
	return err
}

func standingIn(r role, c table.Cell) (standing, error) {
	switch r {
	case statusColumn:
		if said, known := statuses[table.Folded(c.Text)]; known {
			return said, nil
		}
		return usable, errors.New("is not a known status, so the code may or may not be usable")
	case stoppedAtColumn, redeemedAtColumn:
		if !strings.ContainsAny(c.Text, "123456789") {
			return usable, errors.New("must be a time, or empty")
		} else if r == redeemedAtColumn {
			return spent, nil
		}
		return stopped, nil
	default:
		flag, err := c.Flag()
		if err == nil && flag == (r == deletedColumn) {
			return stopped, nil
		}
		return usable, err
	}
}

func restricts(c table.Cell) bool { return !unrestricted[table.Folded(c.Text)] }

// limitToWhatIsLeft replaces the row's limit by the uses that remain. fallback is
// the user's limit for rows that state none, and the result says whether this row is one.
func (l layout) limitToWhatIsLeft(row *codeRow, fallback *int64) (unstated bool) {
	limit := row.MaxAttachments
	switch {
	case limit == nil && l.singleUse:
		limit = new(int64(1))
	case limit == nil:
		limit, unstated = cmp.Or(fallback, l.emptyLimit), true
	case *limit == 0 && l.zeroIsNoLimit:
		limit, unstated = fallback, true
	}
	if limit != nil {
		if row.Used = min(row.used, *limit); row.standing == spent {
			row.Used = *limit
		}
		limit = new(*limit - row.Used)
	} else if row.standing == spent {
		limit = new(int64(0))
	}
	row.MaxAttachments = limit
	return unstated
}
