package codefile

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain"
)

// maxColumns is the width of a sheet in Excel.
const maxColumns = 1 << 14

var storedNumber = regexp.MustCompile(`^-?\d{1,30}(\.\d{1,30})?([eE][+-]?\d{1,2})?$`)

// A storedCell is a cell as its sheet's XML has it.
type storedCell struct {
	kind, style, value string
	formula            bool
}

func (b *workbook) rows(s sheet) table {
	return func(yield func(row, error) bool) {
		var (
			r      = row{number: 1}
			column int
			stored storedCell
			text   richText
		)
		for t, err := range b.tokens(s.part) {
			text.take(t)
			switch {
			case err != nil:
			case t.opens("row"):
				number, _ := strconv.ParseInt(t.attribute("r"), 10, 32) // it may be left out
				r, column = row{number: max(int(number), r.number)}, -1
			case t.opens("c"):
				column = max(columnIndex(t.attribute("r")), column+1)
				stored = storedCell{kind: t.attribute("t"), style: t.attribute("s")}
				text.flush()
			case t.opens("f"):
				stored.formula = true
			case t.closes("c"):
				stored.value = text.flush()
				var c cell
				c, err = b.cell(stored)
				c.column, b.textRead = column, b.textRead+len(c.text)+len(c.shown)
				if r.add(c); b.textRead > maxInflated || column >= maxColumns || len(r.cells) > maxColumns {
					err = domain.Refuse(domain.TooLarge, "the xlsx file inflates to over the limit of %d MiB or %d columns", maxInflated>>20, maxColumns)
				}
			case t.closes("row"):
				if len(r.cells) > 0 && !yield(r, nil) {
					return
				}
				r = row{number: r.number + 1}
			}
			if err != nil {
				yield(row{}, err)
				return
			}
		}
	}
}

// columnIndex gives 1 for "B7", and -1 without letters.
func columnIndex(reference string) int {
	n := 0
	for _, letter := range reference {
		if letter < 'A' || letter > 'Z' || n > maxColumns {
			break
		}
		n = n*26 + int(letter-'A') + 1
	}
	return n - 1
}

func (b *workbook) cell(stored storedCell) (cell, error) {
	switch {
	case stored.kind == "e", stored.formula && stored.value == "" && stored.kind != "str":
		return cell{text: cmp.Or(stored.value, "="), kind: errorCell}, nil
	case stored.value == "":
		return cell{}, nil
	case stored.kind == "s":
		i, err := strconv.Atoi(stored.value)
		if err != nil || i < 0 || i >= len(b.strings) {
			return cell{}, damaged(errors.New("a cell's text is missing"))
		}
		return cell{text: b.strings[i]}, nil
	case stored.kind == "b":
		return cell{text: strings.ToUpper(strconv.FormatBool(stored.value == "1"))}, nil
	case stored.kind == "d":
		return cell{text: strings.TrimSuffix(stored.value, "Z"), kind: dateCell}, nil
	case stored.kind == "str", stored.kind == "inlineStr":
		return cell{text: stored.value}, nil
	case !storedNumber.MatchString(stored.value):
		return cell{text: stored.value, kind: numberCell}, nil
	}
	number := decimal.RequireFromString(stored.value)
	var format numberFormat
	if i, err := strconv.Atoi(cmp.Or(stored.style, "0")); err == nil && i >= 0 && i < len(b.formats) {
		format = b.formats[i]
	}
	if format.date {
		return cell{text: b.date(number), kind: dateCell}, nil
	}
	return cell{text: number.String(), kind: numberCell, shown: format.show(number.String())}, nil
}

// date converts Excel's count of days to a date and time, to the second. It is right from March
// 1900 on. Earlier dates are off because Excel counts 1900 as a leap year.
func (b *workbook) date(days decimal.Decimal) string {
	const secondsPerDay, lastDay = 24 * 60 * 60, 2958465 // 9999-12-31
	if days.LessThan(decimal.NewFromInt(1)) || days.GreaterThan(decimal.NewFromInt(lastDay+1)) {
		return days.String()
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	seconds := days.Mul(decimal.NewFromInt(secondsPerDay)).Round(0).IntPart()
	return strings.TrimSuffix(time.Unix(epoch.Unix()+seconds, 0).UTC().Format(time.DateTime), " 00:00:00")
}
