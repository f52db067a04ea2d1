package codefile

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
	"github.com/couponry/couponry/internal/plaintext"
)

// maxRowSize bounds a row, so that one made only of separators cannot use much memory.
const maxRowSize = 64 << 10

// sepLine is how a CSV file names its separator to Excel, which hides that line.
var sepLine = regexp.MustCompile(`^(?i)"?sep=([,;\t|:^~ ])"?[,;\t ]*\n`)

// openText picks the separator under which the file has the best header.
func (f *File) openText(data []byte) (table, error) {
	text, err := f.decode(data)
	if err != nil {
		return nil, err
	}
	if named := sepLine.FindStringSubmatch(text); named != nil {
		return delimited(text[len(named[0]):], rune(named[1][0])), nil
	}
	best, bestScore := ',', 0
	for _, separator := range ",;\t|" {
		// Errors are ignored here. The chosen table is read again, and reports its error then.
		t, _ := topOf(delimited(text, separator))
		score := 2 * t.score
		// If there is no header, prefer a separator that occurs in the first row.
		if len(t.rows) > 0 && score == 0 && !strings.ContainsAny(t.rows[0].cells[0].text, ",;\t|") {
			score = 1
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return delimited(text, best), nil
}

func (f *File) decode(data []byte) (string, error) {
	text, err := io.ReadAll(plaintext.NewReader(bytes.NewReader(data)))
	if err == nil && !utf8.Valid(text) {
		f.note("The file is not Unicode, and was read as Windows-1252.")
		text, err = charmap.Windows1252.NewDecoder().Bytes(text)
	}
	if err != nil {
		return "", domain.Refuse(domain.Malformed, "%v", err)
	}
	if before, _, binary := bytes.Cut(text, []byte{0}); binary {
		return "", domain.Refuse(domain.Malformed, "line %d has a NUL byte, so the file is neither text nor xlsx; save it as CSV or xlsx", 1+bytes.Count(before, []byte("\n")))
	}
	return strings.TrimSuffix(string(text), "\x1A"), nil // DOS marks the end of a file
}

func delimited(text string, separator rune) table {
	return func(yield func(row, error) bool) {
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
				yield(row{}, domain.Refuse(domain.Malformed, "the file is not CSV: %v", err))
				return
			}
			line, _ := in.FieldPos(0)
			r, raw := row{number: line - wrapped}, strings.Trim(text[start:in.InputOffset()], "\n")
			if err := checkRow(r.number, raw); err != nil {
				yield(row{}, err)
				return
			}
			wrapped += strings.Count(raw, "\n")
			for i, field := range record {
				r.add(cell{column: i, text: field})
			}
			if len(r.cells) > 0 && !yield(r, nil) {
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

var quotedCell = regexp.MustCompile(`"(?:[^"]|"")*" *(?:[,;\t|:^~]|$)`)

func quotesClose(raw string) bool {
	return !strings.Contains(quotedCell.ReplaceAllString(raw, ""), "\n")
}

// add trims a cell of space, visible or not, and drops it if nothing is left.
func (r *row) add(c cell) {
	c.text = strings.TrimFunc(c.text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if c.text != "" {
		r.cells = append(r.cells, c)
	}
}
