// Package codefile reads promotion codes from CSV, TSV, xlsx or a bare list, as people and their
// spreadsheets save them. A value that could be read in two ways is refused with an error that
// names it.
package codefile

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// MaxSize is the size of the largest file, in bytes.
const MaxSize = 32 << 20

// maxUnread is the number of bad cells after which reading stops. The file is refused anyway, and
// nobody reads more errors than this.
const maxUnread = 1000

// Options say how to read what is ambiguous in a file. All are optional.
type Options struct {
	DateOrder     DateOrder `json:"date_order,omitzero" doc:"How to read a date such as 03/04/2027."`
	Sheet         string    `json:"sheet,omitzero" doc:"Which sheet to read, if several have codes."`
	IgnoreColumns string    `json:"ignore_columns,omitzero" doc:"Names of columns to pass over, with commas between them."`
}

// A File is what was read.
type File struct {
	// Rows includes those with unreadable cells, which [domain.PlanImport] refuses.
	Rows []domain.CodeRow
	// Notes tell the user, in sentences, what was skipped or assumed.
	Notes []string
}

func (f *File) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// A table yields its rows that are not empty, from the top each time.
type table = iter.Seq2[row, error]

type row struct {
	number int
	cells  []cell // without the empty ones
}

type cell struct {
	column int // from 0
	text   string
	kind   kind
	shown  string // for a number whose format pads or decorates its digits
}

// A kind is the type that a spreadsheet gave a cell. In a text file, every cell is text.
type kind int

const (
	textCell kind = iota
	numberCell
	dateCell
	errorCell
)

// Read reads a file of codes, and detects its format from the content. It refuses as Invalid,
// Malformed or TooLarge.
func Read(data []byte, options Options) (File, error) {
	var file File
	var rows table
	var err error
	switch {
	case len(data) > MaxSize:
		err = domain.Refuse(domain.TooLarge, "the file is over the limit of %d MiB; split it", MaxSize>>20)
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		rows, err = file.openWorkbook(data, options.Sheet)
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		err = domain.Refuse(domain.Malformed, "this is an old .xls workbook, or has a password; save it as .xlsx without one, or as CSV")
	default:
		rows, err = file.openText(data)
	}
	if err == nil {
		err = file.read(rows, options)
	}
	return file, err
}

func (f *File) read(rows table, options Options) error {
	header, err := f.findHeader(rows, options)
	if err != nil {
		return err
	}
	inactive, unread := 0, 0
	for r, err := range rows {
		switch {
		case err != nil:
			return err
		case r.number <= header.row || header.isRepeatedIn(r):
			continue
		case len(f.Rows) == domain.MaxImportedCodes:
			return domain.Refuse(domain.TooLarge, "the file is over the limit of %d codes; split it", domain.MaxImportedCodes)
		}
		code, active := header.codeIn(r, options.DateOrder)
		if !active {
			inactive++
			continue
		}
		f.Rows = append(f.Rows, code)
		if unread += len(code.Unread); unread >= maxUnread {
			return nil
		}
	}
	f.refuseTotalRow()
	if inactive > 0 {
		f.note("Rows marked as not active were left out: %d.", inactive)
	}
	return nil
}

// refuseTotalRow refuses a last row that looks like a row of sums. Imported as a code, its label
// would be easy to guess.
func (f *File) refuseTotalRow() {
	if len(f.Rows) < 2 {
		return
	}
	switch last := &f.Rows[len(f.Rows)-1]; folded(last.Code.String()) {
	case "total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "totaal", "totale":
		last.Unread.Add(string(codeColumn), "%s looks like a row of totals; remove it or, if it is a code, move it up", quoted(last.Code.String()))
	}
}

// codeIn reads a row below the header.
func (h header) codeIn(r row, order DateOrder) (code domain.CodeRow, active bool) {
	code.Row, active = r.number, true
	for _, c := range r.cells {
		var err error
		column, named := h.columns[c.column]
		switch column {
		case codeColumn:
			code.Code, err = c.code()
		case maxAttachmentsColumn:
			code.MaxAttachments, err = c.count()
		case customerColumn:
			code.CustomerID, err = c.customerID()
		case startsColumn:
			code.StartsAt, err = c.time(order)
		case expiresColumn:
			code.ExpiresAt, err = c.time(order)
		case activeColumn:
			active, err = c.flag()
		case ignoredColumn:
		}
		switch {
		case !named && len(code.Unread) == 0:
			code.Unread.Add(columnName(c.column), "%s has no header above it", quoted(c.text))
		case err != nil:
			code.Unread.Add(string(column), "%s %v", quoted(c.text), err)
		}
	}
	if !slices.ContainsFunc(r.cells, func(c cell) bool { return h.columns[c.column] == codeColumn }) {
		code.Unread.Add(string(codeColumn), "is empty")
	}
	return code, active || len(code.Unread) > 0
}

// columnName gives "column A" for 0.
func columnName(index int) string {
	letters := ""
	for n := index + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return "column " + letters
}

// quoted shows a user's text in a message, briefly and without control characters.
func quoted(text string) string { return fmt.Sprintf("%.80q", text) }

func quotedList(texts []string) string {
	var shown []string
	for _, text := range texts[:min(len(texts), 20)] {
		shown = append(shown, quoted(text))
	}
	return strings.Join(shown, ", ")
}
