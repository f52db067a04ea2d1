package wire

import (
	"io"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A refusal may quote whatever bytes a caller sent, so bad UTF-8 is replaced, not an error.
var encoding = json.JoinOptions(json.Deterministic(true), jsontext.AllowInvalidUTF8(true))

// Encode writes a value as one line of JSON.
func Encode(w io.Writer, value any) error {
	if err := json.MarshalWrite(w, value, encoding); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}
