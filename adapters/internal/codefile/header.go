package codefile

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// A header says what each column holds. For a bare list, one is made up.
type header struct {
	knownLayout
	columns map[int]column
	placeOf map[role]int // for the roles that the file has
	unknown []string     // the headings that have no role
}

type column struct {
	heading string
	role    role
}

func (h header) has(r role) bool {
	_, found := h.placeOf[r]
	return found
}

// field returns the name of a column for an error message. That is Couponry's own name for the column, or
// its heading if the file is another product's export.
func (h header) field(place int) string {
	if c := h.columns[place]; h.name != "" || !c.role.single() {
		return c.heading
	}
	return string(h.columns[place].role)
}

// isRepeatedIn reports whether a row repeats the header, as it does where two files were joined.
func (h header) isRepeatedIn(t *table.Table, r table.Row) bool {
	return t.RepeatsHeader(r) || len(r.Cells) > 1 && len(r.Cells) == len(h.columns) &&
		!slices.ContainsFunc(r.Cells, func(c table.Cell) bool {
			named := h.roleOf(c.Text)
			return named == "" || named != h.columns[c.Column].role
		})
}

// readHeader matches the header to a layout, or takes the table for a bare list.
func readHeader(t *table.Table, options Options, renames table.Renames, where []condition) (header, error) {
	if err := renames.Check(t); err != nil {
		return header{}, err
	}
	if t.Header.Number == 0 {
		return bareList(t, renames)
	}
	if err := checkTitle(t); err != nil {
		return header{}, err
	}
	h := header{columns: map[int]column{}, placeOf: map[role]int{}}
	if h.knownLayout, _ = bestLayout(t.Header, renames); h.name != "" {
		t.Note("The file was read as %s.", h.name)
	}
	unwanted := strings.Split(options.IgnoreColumns, ",")
	var p domain.Problems
	for _, c := range t.Header.Cells {
		named, field := h.roleUnder(renames, c.Text), domain.RowField(t.Header.Number, table.ColumnName(c.Column))
		switch {
		case table.Among(c.Text, unwanted), named == "" && slices.ContainsFunc(where, func(w condition) bool { return w.isOn(c) }):
			named = ignoredColumn
		case named == "" && h.name != "":
			p.Add(field, "%s is not a known column of %s; rename it with --column, or ignore it if it limits no code", table.Quoted(c.Text), h.name)
		case named == "":
			p.Add(field, "%s is not one of code, max_attachments, customer_id, starts_at and expires_at; rename it with --column, or ignore it", table.Quoted(c.Text))
		case named.single() && h.has(named):
			p.Add(field, "%s is a second column for %s; ignore one of them", table.Quoted(c.Text), named)
		}
		if named == "" {
			h.unknown = append(h.unknown, c.Text)
		}
		h.columns[c.Column], h.placeOf[named] = column{c.Text, named}, c.Column
	}
	if !h.has(codeColumn) {
		p.Add("ignore_columns", "must not name the column of codes")
	}
	h.noteIgnored(t)
	return h, p.Err()
}

func (h header) noteIgnored(t *table.Table) {
	var ignored []string
	for _, c := range t.Header.Cells {
		if named := h.columns[c.Column].role; named == ignoredColumn || named == unclearColumn {
			ignored = append(ignored, c.Text)
		}
	}
	if len(ignored) > 0 {
		t.Note("These columns were ignored: %s.", table.QuotedList(ignored))
	}
}

// checkTitle refuses a table that is more likely a bare list with the word "code" in it.
func checkTitle(t *table.Table) error {
	codes := 0
	for _, r := range t.Above {
		if _, err := r.Cells[0].Code(); err == nil && len(r.Cells) == len(t.Header.Cells) {
			codes++
		}
	}
	if codes > 1 {
		return domain.InvalidField(domain.RowField(t.Header.Number, "header"), "has rows above it that look like codes; put a header in the first row")
	}
	return nil
}
