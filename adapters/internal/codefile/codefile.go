// Package codefile reads promotion codes from a table: Couponry's own columns, another product's
// export, or a bare list. Each code keeps the uses that it had left. What could be read in two ways is
// refused with an error that names the column.
package codefile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// MaxSize is the size of the largest file, in bytes.
const MaxSize = table.MaxSize

// A DateOrder says which comes first in a date such as 03/04/2027.
type DateOrder = table.DateOrder

// The date orders. If none is given, a date is read only if it has one meaning.
const (
	DayFirst   = table.DayFirst
	MonthFirst = table.MonthFirst
)

// Options say how to read what is ambiguous in a file. All are optional.
type Options struct {
	DateOrder      DateOrder `json:"date_order,omitzero" doc:"How to read a date such as 03/04/2027."`
	Sheet          string    `json:"sheet,omitzero" doc:"Which sheet to read, if several have codes."`
	IgnoreColumns  string    `json:"ignore_columns,omitzero" doc:"Names of columns to pass over, with commas between them."`
	MaxAttachments *int64    `json:"max_attachments,omitzero" doc:"The limit of each row that states none. The uses that the row reports count against it."`
	Where          string    `json:"where,omitzero" doc:"COLUMN=VALUE, to read only those rows. Several conditions go on a line each, and all must hold."`
	Column         string    `json:"column,omitzero" doc:"THEIRS=OURS, to read a column of the file under one of Couponry's names. Several go on a line each, or repeat the parameter."`
}

// A File holds the codes that were read from a table.
type File struct {
	// Rows includes those with unreadable cells, which [domain.PlanImport] refuses.
	Rows []domain.CodeRow
	// Notes tell the user, in sentences, what was skipped or assumed.
	Notes []string
}

// Read is [Open] for a caller who wants all the rows in memory.
func Read(data []byte, options Options) (File, error) {
	source, err := Open(data, options)
	if err != nil {
		return File{}, err
	}
	return File{Rows: slices.Collect(source.Rows), Notes: source.notes}, nil
}

// A Source is a file of codes that has been read through once. It keeps the file, and none of its rows.
type Source struct {
	// Count is the number of rows, and Unlimited the number of those that have no max_attachments.
	Count, Unlimited int
	// Unknown lists the headings whose meaning the user must give, if Open refused the file for that.
	Unknown []string

	reader reader
	notes  []string
}

// Open detects a file's format from its content, and checks it as a whole. It refuses as Invalid, Malformed or TooLarge.
func Open(data []byte, options Options) (Source, error) {
	if n := options.MaxAttachments; n != nil && (*n < 0 || *n > int64(domain.MaxAmount)) {
		return Source{}, domain.InvalidField("max_attachments", "must be from 0 to 10^15")
	}
	where, err := parseWhere(options.Where)
	if err != nil {
		return Source{}, err
	}
	renames, err := table.ParseRenames(strings.Split(options.Column, "\n"))
	if err == nil {
		err = checkRenames(renames)
	}
	if err != nil {
		return Source{}, err
	}
	t, err := table.Open(data, table.Search{Holds: "codes", Sheet: options.Sheet, Score: func(r table.Row) int {
		_, score := bestLayout(r, renames)
		return score
	}})
	if err != nil || t.Header.Number == 0 && len(t.Above) == 0 {
		return Source{}, err
	}
	h, err := readHeader(t, options, renames, where)
	if err == nil {
		err = placeConditions(where, t, h)
	}
	if err != nil {
		return Source{Unknown: h.unknown}, err
	}
	r := reader{table: t, header: h, options: options, where: where}
	found, err := r.pass(func(domain.CodeRow) bool { return true })
	if err == nil {
		err = r.judge(found)
	}
	if err != nil {
		return Source{}, err
	}
	r.note(found)
	return Source{Count: found.codes, Unlimited: found.unlimited, reader: r, notes: t.Notes}, nil
}

// Rows reads the file again, and yields its rows. That includes those with unreadable cells, which [domain.PlanImport] refuses.
func (s Source) Rows(yield func(domain.CodeRow) bool) {
	if s.Count == 0 {
		return
	}
	left := s.Count
	_, _ = s.reader.pass(func(row domain.CodeRow) bool { // Open has read the same bytes without an error
		if left--; left == 0 && s.Count > 1 {
			refuseTotalRow(&row)
		}
		return yield(row)
	})
}

// Notes tell the user, in sentences, what was skipped or assumed. existing is how many of the codes the coupon already had.
func (s Source) Notes(existing int) []string {
	if s.reader.options.MaxAttachments == nil || existing == 0 {
		return s.notes
	}
	return append(slices.Clip(s.notes), fmt.Sprintf("An import never changes a code that is already there, so --max-attachments changed nothing for %d of the codes. "+
		"To give such a code another limit, edit the code.", existing))
}

// refuseTotalRow refuses a last row that looks like a row of sums. Imported as a code, its label
// would be easy to guess.
func refuseTotalRow(last *domain.CodeRow) {
	switch table.Folded(last.Code.String()) {
	case "total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "totaal", "totale":
		last.Unread.Add(string(codeColumn), "%s looks like a row of totals; remove it or, if it is a code, move it up", table.Quoted(last.Code.String()))
	}
}
