package codefile

import (
	"regexp"

	"github.com/couponry/couponry/domain"
)

var (
	// headingWord matches, in folded form, the usual headings of a column of codes and of columns that
	// people send by mistake.
	headingWord = regexp.MustCompile(`^(?:(?:voucher|coupon|promo|promotion|discount|customer|user|token|key|value|c[oó]digo)s?|` +
		`e?mails?(?:address(?:es)?)?|gutscheine?|codepromo|codice|kod|column1)$`)
	// compoundHeading matches names such as Gutscheincode and "Gift code", and not the code SECRETCODE.
	compoundHeading = regexp.MustCompile(`^[\pL _-]+[cC]odes?$`)
)

// bareList lays out a table that has no header, from its first row.
func (f *File) bareList(first row) (header, error) {
	only, field := first.cells[0], domain.RowField(first.number, "header")
	switch {
	case len(first.cells) > 1:
		return header{}, domain.InvalidField(field, "has no column named code, and a list without a header must have one code to a row")
	case looksLikeHeading(only.text):
		return header{}, domain.InvalidField(field, "%s looks like the name of a column; rename it to code or, if it is a code, put a row with the word code above it", quoted(only.text))
	}
	f.note("There is no header, so every row was read as a code, starting with %s.", quoted(only.text))
	return header{columns: map[int]column{only.column: codeColumn}}, nil
}

// looksLikeHeading reports whether a cell is probably a column's name. Imported as a code, such a
// name would be easy to guess.
func looksLikeHeading(text string) bool {
	_, known := columnNamed(text)
	return known || headingWord.MatchString(folded(text)) || compoundHeading.MatchString(text)
}
