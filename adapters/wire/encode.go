package wire

import (
	"bytes"
	"io"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/plainjson"
)

// A refusal may quote whatever bytes a caller sent, so bad UTF-8 is replaced, not an error.
var answers = plainjson.NewEncoder[domain.NullString](plainjson.ReplaceBadText)

// Encode writes a value as one line of JSON.
func Encode(w io.Writer, value any) error {
	var line []byte
	if buffer, ok := w.(*bytes.Buffer); ok {
		line = buffer.AvailableBuffer()
	}
	line, err := answers.Append(line, value)
	if err == nil {
		_, err = w.Write(append(line, '\n'))
	}
	return err
}
