package table

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// A Schema lists the columns that a file may have.
type Schema struct {
	Holds   string // what the rows are, in the plural, for messages
	Columns []Column
	// Family, if set, allows any number of further columns. It matches their headings, and its first group is a column's own name.
	Family *regexp.Regexp
}

// A Column is found by its name or an alias, in any case and spacing.
type Column struct {
	Name     string
	Aliases  []string
	Required bool // in the header, and in every row
}

// Options are what a user may say about a file.
type Options struct {
	Sheet         string
	IgnoreColumns []string
	// Columns renames columns, each as THEIRS=OURS.
	Columns []string
}

// remarks are the headings of columns in which people write notes. Those columns are ignored.
var remarks = []string{"note", "notes", "comment", "comments", "remark", "remarks"}

// A Named is a table whose columns are those of a schema.
type Named struct {
	*Table
	schema  Schema
	columns map[string]int
	// Members has the name under which a record has each column of the schema's family, by that column's own name.
	Members map[string]string
}

// Read opens a file and matches its header to a schema. It refuses an unknown column, which may be
// a misspelt one.
func Read(data []byte, schema Schema, options Options) (*Named, error) {
	renames, err := ParseRenames(options.Columns)
	if err != nil {
		return nil, err
	}
	names, required := map[string]string{}, map[string]bool{}
	var all []string
	for _, column := range schema.Columns {
		for _, name := range append([]string{column.Name}, column.Aliases...) {
			names[Folded(name)] = column.Name
		}
		all, required[column.Name] = append(all, column.Name), column.Required
	}
	for _, r := range renames {
		if names[Folded(r.Ours)] == "" && (schema.Family == nil || !schema.Family.MatchString(r.Ours)) {
			return nil, domain.InvalidField("column", "gives the name %s, and the columns of %s are %s", Quoted(r.Ours), schema.Holds, strings.Join(all, ", "))
		}
	}
	nameOf := func(c Cell) string {
		heading, _ := renames.Of(c.Text)
		return names[Folded(heading)]
	}
	t, err := Open(data, Search{Holds: schema.Holds, Sheet: options.Sheet, Score: func(r Row) (known int) {
		for _, c := range r.Cells {
			if nameOf(c) != "" {
				known++
			}
		}
		if known == 1 && !slices.ContainsFunc(r.Cells, func(c Cell) bool { return required[nameOf(c)] }) {
			return 0
		}
		return known
	}})
	if err == nil {
		err = renames.Check(t)
	}
	if err != nil {
		return nil, err
	}
	if t.Header.Number == 0 {
		return nil, domain.InvalidField("file", "has no header; the columns of %s are %s, and --column THEIRS=OURS gives a column one of those names", schema.Holds, strings.Join(all, ", "))
	}
	n := &Named{Table: t, schema: schema, columns: map[string]int{}, Members: map[string]string{}}
	var ignored []string
	var p domain.Problems
	for _, c := range t.Header.Cells {
		name, field := nameOf(c), domain.RowField(t.Header.Number, ColumnName(c.Column))
		if heading, _ := renames.Of(c.Text); name == "" {
			name = n.addMember(heading)
		}
		switch {
		case Among(c.Text, options.IgnoreColumns), name == "" && Among(c.Text, remarks):
			ignored = append(ignored, c.Text)
		case name == "":
			p.Add(field, "%s is not a column of %s; rename it with --column, or ignore it", Quoted(c.Text), schema.Holds)
		case n.Has(name):
			p.Add(field, "%s is a second column for %s; ignore one of them", Quoted(c.Text), name)
		default:
			n.columns[name] = c.Column
		}
	}
	for _, column := range schema.Columns {
		if column.Required && !n.Has(column.Name) {
			p.Add(domain.RowField(t.Header.Number, "header"), "has no column named %s", column.Name)
		}
	}
	if len(ignored) > 0 {
		t.Note("These columns were ignored: %s.", QuotedList(ignored))
	}
	return n, p.Err()
}

// addMember notes a heading if it is of the schema's family, and returns the name of its column. It returns "" for any other heading.
func (n *Named) addMember(heading string) string {
	if n.schema.Family == nil {
		return ""
	}
	match := n.schema.Family.FindStringSubmatch(heading)
	if match == nil {
		return ""
	}
	if n.Members[match[1]] == "" {
		n.Members[match[1]] = heading
	}
	return n.Members[match[1]]
}

// Has reports whether the file has a column of the schema.
func (n *Named) Has(name string) bool {
	_, found := n.columns[name]
	return found
}

// A Record is a row whose cells are found by the names of their columns.
type Record struct {
	Row
	// Problems names the row's bad cells, each as "row 7: amount".
	Problems domain.Problems
	columns  map[string]int
}

// Records yields the rows below the header, from the top each time. It passes over repeats of the
// header, which files have where they were joined.
func (n *Named) Records() iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		for row, err := range n.Rows() {
			if err != nil {
				yield(nil, err)
				return
			}
			if n.RepeatsHeader(row) {
				continue
			}
			r := &Record{Row: row, columns: n.columns}
			if c, err := n.Misplaced(row); err != nil {
				r.Refuse(ColumnName(c.Column), "%s %v", Quoted(c.Text), err)
			}
			for _, column := range n.schema.Columns {
				if column.Required && r.Named(column.Name).Text == "" {
					r.Refuse(column.Name, "is empty")
				}
			}
			if !yield(r, nil) {
				return
			}
		}
	}
}

// RepeatsHeader reports whether a row has the header's texts.
func (t *Table) RepeatsHeader(r Row) bool {
	return slices.EqualFunc(r.Cells, t.Header.Cells, func(a, b Cell) bool { return a.Column == b.Column && strings.EqualFold(a.Text, b.Text) })
}

// Named returns the cell under a column. It is empty if the file lacks that column.
func (r *Record) Named(name string) Cell {
	if column, found := r.columns[name]; found {
		return r.Cell(column)
	}
	return Cell{}
}

// Refuse adds a problem with one of the row's cells.
func (r *Record) Refuse(name, format string, args ...any) {
	r.Problems.Add(domain.RowField(r.Number, name), format, args...)
}

// Value reads the cell under a column. An empty cell gives the zero value. So does a bad one, which
// is added to the record's problems.
func Value[T any](r *Record, name string, read func(Cell) (T, error)) (zero T) {
	c := r.Named(name)
	if c.Text == "" {
		return zero
	}
	value, err := read(c)
	if err != nil {
		r.Refuse(name, "%s %v", Quoted(c.Text), err)
		return zero
	}
	return value
}
