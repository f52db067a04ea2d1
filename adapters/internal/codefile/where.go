package codefile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/table"
)

// A condition picks the rows that have a value in a column.
type condition struct {
	heading, value string
	place          int
	exact          bool // letter case counts
}

func parseWhere(text string) (all []condition, _ error) {
	for line := range strings.Lines(text) {
		heading, value, found := strings.Cut(line, "=")
		if !found || table.Folded(heading) == "" {
			return nil, domain.InvalidField("where", "must be COLUMN=VALUE, such as coupon_id=spring")
		}
		all = append(all, condition{heading: strings.TrimSpace(heading), value: plain(strings.TrimSpace(value))})
	}
	return all, nil
}

func (w condition) isOn(heading table.Cell) bool {
	return table.Folded(heading.Text) == table.Folded(w.heading)
}

func (w condition) holdsFor(r table.Row) bool {
	value := valueIn(r, w.place)
	return value == w.value || !w.exact && strings.EqualFold(value, w.value)
}

// placeConditions finds the column of each condition.
func placeConditions(where []condition, t *table.Table, h header) error {
	names := t.Header
	for i, w := range where {
		found := slices.IndexFunc(names.Cells, w.isOn)
		switch {
		case names.Number == 0:
			return domain.InvalidField("where", "names the column %s, but the file has no header", table.Quoted(w.heading))
		case found < 0:
			return domain.InvalidField("where", "names the column %s, which is not among %s", table.Quoted(w.heading), table.QuotedList(names.Texts()))
		}
		place := names.Cells[found].Column
		// The ids of two coupons may differ only in letter case.
		where[i].place, where[i].exact = place, h.columns[place].role == couponColumn && occurs(t, place, w.value)
	}
	return nil
}

func occurs(t *table.Table, place int, value string) bool {
	for r, err := range t.Rows() {
		if err == nil && valueIn(r, place) == value { // reading the codes reports an error
			return true
		}
	}
	return false
}

func valueIn(r table.Row, place int) string { return plain(r.Cell(place).Text) }

var withDecimals = regexp.MustCompile(`^-?\d+[.,]\d{1,2}$`)

// plain writes -10.0 and -10,00 as -10. A spreadsheet may change how a number is written when it saves a
// file.
func plain(text string) string {
	if !withDecimals.MatchString(text) {
		return text
	}
	return strings.TrimSuffix(strings.TrimRight(strings.Replace(text, ",", ".", 1), "0"), ".")
}

// A valueList holds the first different values of a column, for a message.
type valueList []string

func (l *valueList) add(value string) {
	const most = 10
	if value != "" && len(*l) < most && !slices.Contains(*l, value) {
		*l = append(*l, value)
	}
}
