package table

import (
	"archive/zip"
	"bytes"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

const (
	// maxInflated bounds what an xlsx unpacks to. Package zip holds each part to its declared size.
	maxInflated = 64 << 20
	// These bound the memory of each list. They are far above what a real workbook has.
	maxSheets, maxParts, maxFormats, maxStyles, maxStrings = 256, 4096, 4096, 1 << 16, 2 << 20
)

// A workbook is an xlsx file. It is read without a library, because libraries leave out the types
// and formats of cells when they stream a sheet. Those are needed to tell a date or a damaged code
// from a number.
type workbook struct {
	parts    map[string]*zip.File // by name, in lower case
	sheets   []sheet
	strings  []string
	formats  []numberFormat // by style
	from1904 bool
}

type sheet struct {
	name, part string
	hidden     bool
}

func (t *Table) openWorkbook(data []byte, search Search) (rows, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	book := &workbook{parts: map[string]*zip.File{}}
	var size uint64
	for _, part := range archive.File {
		book.parts[partKey(part.Name)] = part
		if size += min(part.UncompressedSize64, maxInflated+1); size > maxInflated {
			return nil, domain.Refuse(domain.TooLarge, "the xlsx file inflates to over the limit of %d MiB; save it as CSV, or split it", maxInflated>>20)
		}
	}
	if err := book.load(); err != nil {
		return nil, err
	}
	chosen, err := book.choose(search)
	if err != nil {
		return nil, err
	}
	if len(book.sheets) > 1 {
		t.Note("Only the sheet %s was read.", Quoted(chosen.name))
	}
	t.merges, err = book.merges(chosen)
	return book.rows(chosen), err
}

func damaged(err error) error {
	return domain.Refuse(domain.Malformed, "the file is not a whole xlsx workbook (%.200v); save it again as xlsx or CSV", err)
}

// load reads every part of the workbook except the sheets.
func (b *workbook) load() error {
	main, err := b.mainPart()
	if err != nil {
		return err
	}
	parts, err := b.related(main)
	if err != nil {
		return err
	}
	for t, err := range b.tokens(main) {
		switch {
		case err != nil:
			return err
		case t.opens("workbookPr") && t.attribute("date1904") != "":
			b.from1904 = t.isTrue("date1904")
		case t.opens("sheet"):
			// If several sheets shared one part, the workbook could unpack to many times the limit.
			s := sheet{t.attribute("name"), parts[t.attribute("id")], strings.HasSuffix(strings.ToLower(t.attribute("state")), "hidden")}
			if len(b.sheets) == maxSheets || slices.ContainsFunc(b.sheets, func(other sheet) bool { return other.part == s.part }) {
				return domain.Refuse(domain.Malformed, "the workbook has over %d sheets, or lists one twice; save the sheet as CSV", maxSheets)
			}
			b.sheets = append(b.sheets, s)
		}
	}
	if err := b.loadFormats(parts["styles"]); err != nil {
		return err
	}
	return b.loadStrings(parts["sharedStrings"])
}

func (b *workbook) loadStrings(part string) error {
	if part == "" {
		return nil
	}
	var text richText
	for t, err := range b.tokens(part) {
		if err != nil {
			return err
		}
		if text.take(t); t.closes("si") {
			if len(b.strings) == maxStrings {
				return domain.Refuse(domain.TooLarge, "the xlsx file inflates to over the limit of %d texts; save it as CSV", len(b.strings))
			}
			shared, _ := text.flush()
			b.strings = append(b.strings, shared)
		}
	}
	return nil
}

// choose returns the only visible sheet that has a header. If none has one, it returns the only
// visible sheet that is not empty.
func (b *workbook) choose(search Search) (sheet, error) {
	wanted := search.Sheet
	var headed, filled []sheet
	for _, s := range b.sheets {
		if wanted != "" && strings.EqualFold(s.name, wanted) {
			return s, nil
		}
		if wanted != "" || s.hidden {
			continue
		}
		t, err := search.topOf(b.rows(s))
		if err != nil {
			return sheet{}, err
		}
		if t.score > 0 {
			headed = append(headed, s)
		}
		if len(t.rows) > 0 {
			filled = append(filled, s)
		}
	}
	if len(headed) == 0 {
		headed = filled
	}
	switch {
	case wanted != "":
		return sheet{}, domain.InvalidField("sheet", "%s is not in the workbook, which has %s", Quoted(wanted), sheetNames(b.sheets))
	case len(headed) == 0:
		return sheet{}, domain.InvalidField("file", "holds no %s", search.Holds)
	case len(headed) > 1:
		return sheet{}, domain.InvalidField("sheet", "must be named, as several may hold %s: %s", search.Holds, sheetNames(headed))
	}
	return headed[0], nil
}

func sheetNames(sheets []sheet) string {
	var names []string
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return QuotedList(names)
}
