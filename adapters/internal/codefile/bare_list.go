package codefile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

var (
	// headingWords matches the usual headings of a column of codes, in folded form. It also matches the
	// headings of columns that people send by mistake, such as a column of e-mail addresses.
	headingWords = regexp.MustCompile(`^(?:(?:voucher|coupon|promo|promotion|promotional|discount|customer|user|token|key|value|code|` +
		`unique|serial|pin|number|num|nr|id|uuid|identifier|barcode|sku|ref|reference|licen[cs]e|redemption|redeem|activation|access|` +
		`claim|card|generated|list|text|string|item|data|header|passcode|password|e?mail|address|addresse|` +
		`c[oó]digo|cup[oó]n|cupom|gutscheine?|rabatt|serien|nummer|num[eé]ro|codice|codici|kode?|kod|kupong?|korting|промокод|код)s?)+$|` +
		`^(?:column|col|field|spalte|unnamed)\d+$`)
	// compoundHeading matches names such as Gutscheincode, GIFT_CODE and ticket_no, and not the code SECRETCODE.
	compoundHeading = regexp.MustCompile(`^[\pL _-]+[cC]odes?$|^\pL[\pL _.-]*[ _.-](?i:codes?|ids?|no|nr|number|pin|serial|token)$`)
)

// bareList makes up a header for a table that has none, by looking at its first rows.
func bareList(t *table.Table, renames table.Renames) (header, error) {
	first, widest := t.Above[0], t.LikeliestHeader()
	only := first.Cells[0]
	_, unreadable := only.Code()
	switch {
	case lacksShopifyCodes(widest):
		return header{}, errAutomatic(`it has no column "Usage Limit Per Code"`)
	case len(first.Cells) > 1, len(widest.Cells) > 1 && unreadable != nil, len(renames) > 0:
		// Any column may hold the codes, even one that would be ignored beside a column of codes.
		unknown := slices.DeleteFunc(widest.Texts(), func(heading string) bool { return knownLayouts()[0].roleUnder(renames, heading).single() })
		return header{unknown: unknown}, domain.InvalidField(domain.RowField(widest.Number, "header"),
			"has no column named code among %s, and is not that of a known export; rename the column of codes with --column, or give one code to a row", table.QuotedList(widest.Texts()))
	case looksLikeHeading(only.Text), standsOut(only.Text, t.Above[1:]):
		return header{unknown: first.Texts()}, domain.InvalidField(domain.RowField(first.Number, "header"),
			"%s looks like the name of a column; rename it to code with --column or, if it is a code, put a row with the word code above it", table.Quoted(only.Text))
	}
	t.Note("There is no header, so every row was read as a code, starting with %s.", table.Quoted(only.Text))
	return header{columns: map[int]column{only.Column: {role: codeColumn}}, placeOf: map[role]int{codeColumn: only.Column}}, nil
}

// looksLikeHeading reports whether a cell is probably a column's name. Imported as a code, such a
// name would be easy to guess.
func looksLikeHeading(text string) bool {
	return knownLayouts()[0].roleOf(text) != "" || headingWords.MatchString(table.Folded(text)) || compoundHeading.MatchString(text)
}

// standsOut reports whether the first cell is a word, and the codes below it share a pattern that the word
// lacks. This finds a heading in any language. A word in capitals is often a code, so more rows must share
// the pattern before such a word counts as a heading.
func standsOut(word string, below []table.Row) bool {
	enough := 2
	if word == strings.ToUpper(word) && !strings.Contains(word, "_") {
		enough = 5
	}
	if len(below) < enough || strings.ContainsFunc(word, unicode.IsDigit) {
		return false
	}
	length, withDigits := len(below[0].Cells[0].Text), 0
	for _, r := range below {
		text := r.Cells[0].Text
		if len(text) != length {
			return false
		}
		if strings.ContainsFunc(text, unicode.IsDigit) {
			withDigits++
		}
	}
	// A generated code may have no digit by chance, but it has the length and the letter case of the others.
	inCapitals := func(text string) bool { return text == strings.ToUpper(text) }
	return 2*withDigits > len(below) && (len(word) != length || inCapitals(word) != inCapitals(below[0].Cells[0].Text))
}
