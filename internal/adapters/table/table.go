// Package table reads CSV, TSV and xlsx, as people and their spreadsheets save them, as rows of
// typed cells under a header. A value that could be read in two ways is refused with an error that
// says how to write it.
//
// [Read] is for a file with fixed columns. [Open] leaves the meaning of the header to its caller.
package table

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/couponry/couponry/domain"
)

// MaxSize is the size of the largest file, in bytes.
const MaxSize = 32 << 20

// headerRows is how many non-empty rows are searched for the header.
const headerRows = 20

// A Row is a row that is not empty.
type Row struct {
	Number int    // as a spreadsheet numbers it
	Cells  []Cell // from the left, without the empty ones
	Hidden bool   // by a filter or by hand
	fields int    // how many fields the row has in a text file, counting the empty ones
}

// Cell returns the cell in a column, which may be empty.
func (r Row) Cell(column int) Cell {
	if i, found := r.find(column); found {
		return r.Cells[i]
	}
	return Cell{Column: column}
}

func (r Row) find(column int) (int, bool) {
	return slices.BinarySearchFunc(r.Cells, column, func(c Cell, column int) int { return c.Column - column })
}

// put sets a cell in its column, after trimming visible and invisible space. An empty cell clears the
// column.
func (r *Row) put(c Cell) {
	c.Text = strings.TrimFunc(c.Text, func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) })
	i, found := r.find(c.Column)
	if found {
		r.Cells = slices.Delete(r.Cells, i, i+1)
	}
	if c.Text != "" {
		r.Cells = slices.Insert(r.Cells, i, c)
	}
}

// rows yields the rows that are not empty, from the top each time.
type rows = iter.Seq2[Row, error]

// A Search says which table of a file is wanted.
type Search struct {
	Holds string // what the rows are, in the plural, for messages
	Sheet string // if the user named one
	// Score tells how much a row looks like the header, and is 0 if it cannot be the header. It decides
	// the header, the separator and the sheet.
	Score func(Row) int
}

// A Table is one sheet of a workbook, or a text file.
type Table struct {
	Header Row // its Number is 0 if no row looks like a header
	// Above holds the rows above the header or, if there is no header, the first rows.
	Above []Row
	// Notes tell the user, in sentences, what was skipped or assumed.
	Notes []string

	all       rows
	merges    []merge
	separator rune
	even      bool // one of the first rows has as many fields as the header
}

// Note adds a sentence to the notes, unless it is there already.
func (t *Table) Note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(t.Notes, note) {
		t.Notes = append(t.Notes, note)
	}
}

// IsWorkbook reports whether a file that starts with these bytes is a spreadsheet's own, and not text.
func IsWorkbook(start []byte) bool {
	return bytes.HasPrefix(start, []byte(zipMark)) || bytes.HasPrefix(start, []byte(oldWorkbookMark))
}

const zipMark, oldWorkbookMark = "PK\x03\x04", "\xD0\xCF\x11\xE0"

// Open detects a file's format from its content, and finds the header. It refuses as Invalid,
// Malformed or TooLarge.
func Open(data []byte, search Search) (*Table, error) {
	t := new(Table)
	var err error
	switch {
	case len(data) > MaxSize:
		err = domain.Refuse(domain.TooLarge, "the file is over the limit of %d MiB; split it", MaxSize>>20)
	case bytes.HasPrefix(data, []byte(zipMark)):
		t.all, err = t.openWorkbook(data, search)
	case bytes.HasPrefix(data, []byte(oldWorkbookMark)):
		err = domain.Refuse(domain.Malformed, "this is an old .xls workbook, or has a password; save it as .xlsx without one, or as CSV")
	default:
		t.all, err = t.openText(data, search)
	}
	if err != nil {
		return nil, err
	}
	top, err := search.topOf(t.all)
	if t.Above = top.rows; top.score > 0 {
		t.Header, t.Above = top.rows[top.header], top.rows[:top.header]
		t.even = slices.ContainsFunc(top.rows[top.header+1:], func(r Row) bool { return r.fields == t.Header.fields })
		if len(t.Above) > 0 {
			t.Note("The header is in row %d. What is above it was passed over, starting with %s.", t.Header.Number, Quoted(t.Above[0].Cells[0].Text))
		}
	}
	return t, err
}

// Rows yields the rows below the header, from the top each time. A cell that is merged over several
// rows is in each of them. Hidden rows are yielded too, and noted once the last row has been read.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		merged := newMerger(t.merges, t.Header)
		hidden, firstHidden := 0, 0
		for r, err := range t.all {
			if err != nil {
				yield(Row{}, err)
				return
			}
			if r.Number <= t.Header.Number {
				continue
			}
			if merged.fill(&r); len(r.Cells) == 0 {
				continue
			}
			if r.Hidden {
				if hidden++; hidden == 1 {
					firstHidden = r.Number
				}
			}
			if !yield(r, nil) {
				return
			}
		}
		if hidden > 0 {
			t.Note("Rows hidden by a filter or by hand were read like the others: %d, starting with row %d.", hidden, firstHidden)
		}
		if merged.copies > 0 {
			t.Note("A cell that is merged over several rows counts for each of them.")
		}
	}
}

// A top holds the first rows of a table, and says which of them is most like a header.
type top struct {
	rows   []Row
	header int // an index into rows, if score is above 0
	score  int
}

func (s Search) topOf(all rows) (t top, _ error) {
	for r, err := range all {
		if err != nil {
			return t, err
		}
		if score := s.Score(r); score > t.score {
			t.header, t.score = len(t.rows), score
		}
		if t.rows = append(t.rows, r); len(t.rows) == headerRows {
			break
		}
	}
	return t, nil
}
