package codefile

import (
	"slices"
	"strings"
	"unicode"

	"github.com/couponry/couponry/domain"
)

// headerRows is how many non-empty rows are searched for the header.
const headerRows = 20

// A column is what the cells under one name mean.
type column string

const (
	codeColumn           column = "code"
	maxAttachmentsColumn column = "max_attachments"
	customerColumn       column = "customer_id"
	startsColumn         column = "starts_at"
	expiresColumn        column = "expires_at"
	activeColumn         column = "active"
	ignoredColumn        column = "ignored"
)

// columnNamed returns the column that a heading names, in any case and spacing. It ignores only
// headings that cannot be a limit: the extra columns of a download, and people's remarks.
func columnNamed(name string) (column, bool) {
	switch folded(name) {
	case "code", "codes", "promocode", "promocodes", "promotioncode", "promotioncodes", "couponcode", "couponcodes",
		"discountcode", "discountcodes", "vouchercode", "vouchercodes":
		return codeColumn, true
	case "maxattachments":
		return maxAttachmentsColumn, true
	case "customerid":
		return customerColumn, true
	case "startsat":
		return startsColumn, true
	case "expiresat":
		return expiresColumn, true
	case "active":
		return activeColumn, true
	case "id", "couponid", "attachments", "redemptions", "spent", "createdat",
		"note", "notes", "comment", "comments", "remark", "remarks", "description", "name", "campaign":
		return ignoredColumn, true
	}
	return "", false
}

func folded(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// A header says what each column holds. A bare list has one too, at row 0.
type header struct {
	row     int
	columns map[int]column
}

// isRepeatedIn reports whether a row repeats the header, as it does where two files were joined.
func (h header) isRepeatedIn(r row) bool {
	return h.row > 0 && len(r.cells) == len(h.columns) && !slices.ContainsFunc(r.cells, func(c cell) bool {
		named, known := columnNamed(c.text)
		return !known || named != h.columns[c.column] || len(r.cells) == 1 && folded(c.text) != "code"
	})
}

// headerScore scores how much a row looks like the header, and is 0 if it cannot be the header. A
// title such as "Promo codes" could be a header, so it must score below the real one under it.
func headerScore(r row) (score int) {
	hasCode := false
	for _, c := range r.cells {
		named, known := columnNamed(c.text)
		if hasCode = hasCode || named == codeColumn; known {
			score += 2
		}
		if folded(c.text) == "code" {
			score++
		}
	}
	if !hasCode {
		return 0
	}
	return score + len(r.cells)
}

// A top is the first rows of a table, and the one among them that is most like a header.
type top struct {
	rows   []row
	header int // an index into rows, if score is above 0
	score  int
}

func topOf(rows table) (t top, _ error) {
	for r, err := range rows {
		if err != nil {
			return t, err
		}
		if score := headerScore(r); score > t.score {
			t.header, t.score = len(t.rows), score
		}
		if t.rows = append(t.rows, r); len(t.rows) == headerRows {
			break
		}
	}
	return t, nil
}

// findHeader finds the header, or takes the table for a bare list.
func (f *File) findHeader(rows table, options Options) (header, error) {
	t, err := topOf(rows)
	switch {
	case err != nil || len(t.rows) == 0:
		return header{}, err
	case t.score > 0:
		if err := f.skipTitle(t.rows[:t.header], t.rows[t.header]); err != nil {
			return header{}, err
		}
		return f.readHeader(t.rows[t.header], options)
	}
	return f.bareList(t.rows[0])
}

// skipTitle skips the rows above the header. It refuses a table that is more likely a bare
// list with the word "code" in it.
func (f *File) skipTitle(title []row, names row) error {
	codes := 0
	for _, r := range title {
		if _, err := r.cells[0].code(); err == nil && len(r.cells) == len(names.cells) {
			codes++
		}
	}
	switch {
	case codes > 1:
		return domain.InvalidField(domain.RowField(names.number, "header"), "has rows above it that look like codes; put a header in the first row")
	case len(title) > 0:
		f.note("The header is in row %d. What is above it was passed over, starting with %s.", names.number, quoted(title[0].cells[0].text))
	}
	return nil
}

func (f *File) readHeader(names row, options Options) (header, error) {
	h := header{row: names.number, columns: map[int]column{}}
	unwanted := strings.Split(options.IgnoreColumns, ",")
	seen := map[column]bool{}
	var ignored []string
	var p domain.Problems
	for _, c := range names.cells {
		named, known := columnNamed(c.text)
		field := domain.RowField(names.number, columnName(c.column))
		switch {
		case named == ignoredColumn, slices.ContainsFunc(unwanted, func(name string) bool { return name != "" && folded(name) == folded(c.text) }):
			named, ignored = ignoredColumn, append(ignored, c.text)
		case !known:
			p.Add(field, "%s is not one of code, max_attachments, customer_id, starts_at and expires_at; rename, remove or ignore it", quoted(c.text))
		case seen[named]:
			p.Add(field, "%s is a second column for %s", quoted(c.text), named)
		}
		h.columns[c.column], seen[named] = named, true
	}
	if len(ignored) > 0 {
		f.note("These columns were ignored: %s.", quotedList(ignored))
	}
	return h, p.Err()
}
