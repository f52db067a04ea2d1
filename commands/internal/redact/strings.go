package redact

import (
	"bytes"

	"github.com/go-json-experiment/json/jsontext"
)

// A jsonString is one string of a JSON value, with its escapes undone.
type jsonString struct {
	text   string
	path   []string // the names of the members around it, outermost first
	isName bool     // it is the name of a member, and is not in path itself
}

func (s jsonString) member() string {
	if len(s.path) == 0 {
		return ""
	}
	return s.path[len(s.path)-1]
}

// rewriteStrings replaces each string of a JSON value with what change returns. All other bytes stay as they are.
func rewriteStrings(value []byte, change func(jsonString) string) (_ []byte, changed bool, _ error) {
	w := stringWalk{in: value, decoder: jsontext.NewDecoder(bytes.NewBuffer(value)), change: change}
	if err := w.value(nil); err != nil || w.out == nil {
		return value, false, err
	}
	return append(w.out, value[w.copied:]...), true, nil
}

type stringWalk struct {
	in, out []byte // out is nil until a string changes
	copied  int    // how much of in has been dealt with in out
	decoder *jsontext.Decoder
	change  func(jsonString) string
}

func (w *stringWalk) value(path []string) error {
	opening := w.decoder.PeekKind()
	if opening == '"' {
		_, err := w.text(path, false)
		return err
	}
	if _, err := w.decoder.ReadToken(); err != nil || opening != '{' && opening != '[' {
		return err
	}
	for next := w.decoder.PeekKind(); next != '}' && next != ']'; next = w.decoder.PeekKind() {
		inner := path
		if opening == '{' {
			name, err := w.text(path, true)
			if err != nil {
				return err
			}
			inner = append(inner, name)
		}
		if err := w.value(inner); err != nil {
			return err
		}
	}
	_, err := w.decoder.ReadToken()
	return err
}

// text reads one string, and returns it as it was.
func (w *stringWalk) text(path []string, isName bool) (string, error) {
	quoted, err := w.decoder.ReadValue()
	if err != nil {
		return "", err
	}
	var room [128]byte
	unquoted, err := jsontext.AppendUnquote(room[:0], quoted)
	if err != nil {
		return "", err
	}
	old := string(unquoted)
	if next := w.change(jsonString{old, path, isName}); next != old {
		end := int(w.decoder.InputOffset())
		w.out, err = jsontext.AppendQuote(append(w.out, w.in[w.copied:end-len(quoted)]...), next)
		w.copied = end
	}
	return old, err
}
