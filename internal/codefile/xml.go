package codefile

import (
	"encoding/xml"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/couponry/couponry/domain"
)

// maxToken bounds one tag or text, which the decoder holds whole. A cell has at most 32,767 characters.
const maxToken = 256 << 10

// A token is an [xml.Token] whose methods compare names without their namespace.
type token struct{ xml.Token }

func (t token) opens(name string) bool {
	start, ok := t.Token.(xml.StartElement)
	return ok && start.Name.Local == name
}

func (t token) closes(name string) bool {
	end, ok := t.Token.(xml.EndElement)
	return ok && end.Name.Local == name
}

func (t token) attribute(name string) string {
	start, _ := t.Token.(xml.StartElement)
	for _, attribute := range start.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

// tokens streams a part of the workbook in bounded memory. Raw tokens need no
// stack, however deep the nesting; the archive's checksum reveals damage.
func (b *workbook) tokens(part string) iter.Seq2[token, error] {
	return func(yield func(token, error) bool) {
		file, err := b.archive.Open(part)
		if err != nil {
			yield(token{}, damaged(err))
			return
		}
		defer file.Close()
		source := &io.LimitedReader{R: file}
		for in := xml.NewDecoder(source); ; {
			source.N = maxToken
			next, err := in.RawToken()
			switch {
			case source.N == 0:
				err = domain.Refuse(domain.TooLarge, "the xlsx file inflates to a value over the limit of %d KiB", maxToken>>10)
			case errors.Is(err, io.EOF):
				return
			case err != nil:
				err = damaged(err)
			}
			if !yield(token{next}, err) || err != nil {
				return
			}
		}
	}
}

// A richText collects the text of a cell or a shared string, which may be split into runs. It
// leaves out the phonetic hints that Excel stores with Japanese text.
type richText struct {
	text              strings.Builder
	inValue, phonetic bool
}

func (r *richText) take(t token) {
	switch data, isText := t.Token.(xml.CharData); {
	case isText && r.inValue && !r.phonetic:
		r.text.Write(data)
	case isText:
	case t.opens("rPh"), t.closes("rPh"):
		r.phonetic = t.opens("rPh")
	default:
		r.inValue = t.opens("t") || t.opens("v")
	}
}

// controls decodes xlsx's escapes for the control characters that a pasted cell can end in.
var controls = strings.NewReplacer("_x000D_", "\r", "_x000A_", "\n", "_x0009_", "\t", "_x005F_", "_")

func (r *richText) flush() string {
	defer r.text.Reset()
	return controls.Replace(r.text.String())
}
