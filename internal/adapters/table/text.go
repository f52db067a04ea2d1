package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/plaintext"
)

// maxRowSize bounds a row, so that one made only of separators cannot use much memory.
const maxRowSize = 64 << 10

// sepLine is how a CSV file names its separator to Excel, which hides that line.
var sepLine = regexp.MustCompile(`^(?i)"?sep=([,;\t|:^~ ])"?[,;\t ]*\n`)

// openText picks the separator under which the file has the best header.
func (t *Table) openText(data []byte, search Search) (rows, error) {
	text, err := t.decode(data)
	if err != nil {
		return nil, err
	}
	if named := sepLine.FindStringSubmatch(text); named != nil {
		t.separator = rune(named[1][0])
		return delimited(text[len(named[0]):], t.separator), nil
	}
	best, bestScore := ',', 0
	for _, separator := range ",;\t|" {
		// Errors are ignored here. The chosen table is read again, and reports its error then.
		top, _ := search.topOf(delimited(text, separator))
		score := 2 * top.score
		// If there is no header, prefer a separator that occurs in the first row.
		if len(top.rows) > 0 && score == 0 && !strings.ContainsAny(top.rows[0].Cells[0].Text, ",;\t|") {
			score = 1
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	t.separator = best
	return delimited(text, best), nil
}

func (t *Table) decode(data []byte) (string, error) {
	var decoded strings.Builder
	decoded.Grow(len(data))
	_, err := io.Copy(&decoded, plaintext.NewReader(bytes.NewReader(data)))
	text := decoded.String()
	if err == nil && !utf8.ValidString(text) {
		t.Note("The file is not Unicode, and was read as Windows-1252.")
		text, err = charmap.Windows1252.NewDecoder().String(text)
	}
	if err != nil {
		return "", domain.Refuse(domain.Malformed, "%v", err)
	}
	if before, _, binary := strings.Cut(text, "\x00"); binary {
		return "", domain.Refuse(domain.Malformed, "line %d has a NUL byte, so the file is neither text nor xlsx; save it as CSV or xlsx", 1+strings.Count(before, "\n"))
	}
	return strings.TrimSuffix(text, "\x1A"), nil // DOS marks the end of a file
}

func delimited(text string, separator rune) rows {
	return func(yield func(Row, error) bool) {
		source := &io.LimitedReader{R: strings.NewReader(text)}
		in := csv.NewReader(source)
		in.Comma, in.FieldsPerRecord, in.ReuseRecord = separator, -1, true
		in.LazyQuotes, in.TrimLeadingSpace = true, !unicode.IsSpace(separator)
		wrapped := 0 // line breaks inside cells, which start no row
		for {
			start := in.InputOffset()
			blank := len(text[start:]) - len(strings.TrimLeft(text[start:], "\n"))
			source.N = int64(blank) + 2*maxRowSize
			record, err := in.Read()
			if errors.Is(err, io.EOF) {
				return
			} else if err != nil {
				yield(Row{}, domain.Refuse(domain.Malformed, "the file is not CSV: %v", err))
				return
			}
			line, _ := in.FieldPos(0)
			r, raw := Row{Number: line - wrapped}, strings.Trim(text[start:in.InputOffset()], "\n")
			if err := checkRow(r.Number, raw); err != nil {
				yield(Row{}, err)
				return
			}
			wrapped += strings.Count(raw, "\n")
			r.fields = len(record)
			for i, field := range record {
				r.put(Cell{Column: i, Text: field})
			}
			if len(r.Cells) > 0 && !yield(r, nil) {
				return
			}
		}
	}
}

// checkRow catches a stray quote, which would swallow the rows after it.
func checkRow(number int, raw string) error {
	switch {
	case strings.Contains(raw, "\n") && !quotesClose(raw):
		return domain.InvalidField(domain.RowField(number, "a quote"), "opens and is not closed")
	case len(raw) > maxRowSize:
		return domain.Refuse(domain.TooLarge, "row %d is over the limit of %d KiB", number, maxRowSize>>10)
	}
	return nil
}

var beforeComma, afterComma = regexp.MustCompile(`^\W*\d[\d.]*$`), regexp.MustCompile(`^\d{1,3}(\.\d+)?\W*$`)

// Misplaced checks that a row's cells are under their headings. If they are not, it returns the first cell
// that shows this, and the reason.
func (t *Table) Misplaced(r Row) (Cell, error) {
	for _, c := range r.Cells {
		if _, headed := t.Header.find(c.Column); !headed {
			return c, errors.New("has no header above it")
		}
	}
	if t.separator == ',' && t.even && r.fields > t.Header.fields {
		for _, c := range r.Cells {
			if beforeComma.MatchString(c.Text) && afterComma.MatchString(r.Cell(c.Column+1).Text) {
				return c, errors.New("may be the start of a number with a comma, as the row is longer than the header; put the number in quotes")
			}
		}
	}
	return Cell{}, nil
}

var quotedCell = regexp.MustCompile(`"(?:[^"]|"")*" *(?:[,;\t|:^~]|$)`)

func quotesClose(raw string) bool {
	return !strings.Contains(quotedCell.ReplaceAllString(raw, ""), "\n")
}
