package wire

import (
	"encoding/csv"
	"io"
	"strings"

	"github.com/couponry/couponry/projections"
)

// A CSVColumn is one column of a CSV file of Ts.
type CSVColumn[T any] struct {
	Name string
	Cell func(T) string
}

// WriteCSV writes a header, and then the rows of each page from the first on.
// No cell that it writes is negative, so one that starts like a formula is a
// user's text, and gets a leading apostrophe to keep it text in a spreadsheet.
func WriteCSV[T any](w io.Writer, columns []CSVColumn[T], page projections.Page[T], next func(after string) (projections.Page[T], error)) (err error) {
	out := csv.NewWriter(w)
	cells := make([]string, len(columns))
	for i, column := range columns {
		cells[i] = column.Name
	}
	for err = out.Write(cells); err == nil; page, err = next(string(page.Next)) {
		for _, row := range page.Data {
			for i, column := range columns {
				cells[i] = asText(column.Cell(row))
			}
			if err := out.Write(cells); err != nil {
				return err
			}
		}
		if page.Next == "" {
			out.Flush()
			return out.Error()
		}
	}
	return err
}

func asText(cell string) string {
	for _, start := range []string{cell, strings.TrimSpace(cell)} {
		if strings.IndexAny(start, "=+-@\t\r\n") == 0 {
			return "'" + cell
		}
	}
	return cell
}
