package plainjson

import (
	"strings"
	"unicode/utf8"
)

// An input is JSON that is being read.
type input struct {
	data []byte // all of it
	rest string // a copy of what is left
}

func (in *input) offset() int { return len(in.data) - len(in.rest) }

// skip reads a prefix, if the input has it.
func (in *input) skip(prefix string) bool {
	if len(in.rest) < len(prefix) || in.rest[0] != prefix[0] || in.rest[:len(prefix)] != prefix {
		return false
	}
	in.rest = in.rest[len(prefix):]
	return true
}

// text reads a string that has no escapes.
func (in *input) text() (text string, plain bool) {
	if !in.skip(`"`) {
		return "", false
	}
	text, in.rest, plain = strings.Cut(in.rest, `"`)
	var bits byte
	for i := range len(text) {
		if bits |= text[i]; text[i] < ' ' || text[i] == '\\' {
			return "", false
		}
	}
	return text, plain && (bits < utf8.RuneSelf || utf8.ValidString(text))
}

// textBytes is text for a method that must not keep the bytes.
func (in *input) textBytes() ([]byte, bool) {
	start := in.offset() + len(`"`)
	text, plain := in.text()
	if !plain {
		return nil, false
	}
	return in.data[start : start+len(text)], true
}

// integer reads a whole number, and returns "" if there is none. A fraction or an exponent is left unread.
func (in *input) integer() string {
	start := in.rest
	in.skip("-")
	if !in.skip("0") {
		digits := 0
		for digits < len(in.rest) && '0' <= in.rest[digits] && in.rest[digits] <= '9' {
			digits++
		}
		if in.rest = in.rest[digits:]; digits == 0 {
			return ""
		}
	}
	return start[:len(start)-len(in.rest)]
}

// literal reads null, a string or a whole number, and returns it as it is written.
func (in *input) literal() (_ []byte, plain bool) {
	start := in.offset()
	if strings.HasPrefix(in.rest, `"`) {
		_, plain = in.text()
	} else {
		plain = in.skip("null") || in.integer() != ""
	}
	return in.data[start:in.offset()], plain
}
