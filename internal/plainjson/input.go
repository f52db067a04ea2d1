package plainjson

import (
	"bytes"
	"encoding/binary"
	"strconv"
	"strings"
	"unicode/utf8"
)

// An input is JSON that is being read. It must have passed [isPlainText].
type input struct {
	data []byte
	copy string // of data, which the decoded strings share
	at   int
}

// isPlainText reports whether data is UTF-8 without a backslash or a control
// character. Each string in such JSON is the bytes between its quotes.
func isPlainText(data []byte) bool {
	const spaces, highBits = 0x2020202020202020, 0x8080808080808080
	rest, control := data, uint64(0)
	for ; len(rest) >= 8; rest = rest[8:] {
		word := binary.LittleEndian.Uint64(rest)
		control |= (word - spaces) &^ word // sets a high bit only if some byte is below a space
	}
	for _, c := range rest {
		control |= uint64((c - ' ') &^ c)
	}
	return control&highBits == 0 && bytes.IndexByte(data, '\\') < 0 && utf8.Valid(data)
}

func (in *input) done() bool { return in.at == len(in.copy) }

// sees reports whether a byte comes next.
func (in *input) sees(c byte) bool { return in.at < len(in.copy) && in.copy[in.at] == c }

// skipByte reads a byte, if it comes next.
func (in *input) skipByte(c byte) bool {
	if !in.sees(c) {
		return false
	}
	in.at++
	return true
}

// skip reads a prefix, if the input has it. Its last byte rules out most prefixes at less cost.
func (in *input) skip(prefix string) bool {
	end := in.at + len(prefix)
	if end > len(in.copy) || in.copy[end-1] != prefix[len(prefix)-1] || in.copy[in.at:end] != prefix {
		return false
	}
	in.at = end
	return true
}

// text reads a string.
func (in *input) text() (text string, plain bool) {
	if !in.skipByte('"') {
		return "", false
	}
	rest := in.copy[in.at:]
	size := strings.IndexByte(rest, '"')
	if size < 0 {
		return "", false
	}
	in.at += size + 1
	return rest[:size], true
}

// textBytes is text for a method that must not keep the bytes.
func (in *input) textBytes() ([]byte, bool) {
	start := in.at
	if _, plain := in.text(); !plain {
		return nil, false
	}
	return in.data[start+1 : in.at-1], true
}

// integer reads a whole number that fits an int64. A fraction or an exponent is left unread.
func (in *input) integer() (n int64, plain bool) {
	const safeDigits = 18
	start := in.at
	negative := in.skipByte('-')
	if in.skipByte('0') {
		return 0, true
	}
	rest, digits := in.copy[in.at:], 0
	for ; digits < len(rest) && rest[digits]-'0' <= 9; digits++ {
		n = n*10 + int64(rest[digits]-'0')
	}
	if in.at += digits; digits > safeDigits {
		n, err := strconv.ParseInt(in.copy[start:in.at], 10, 64)
		return n, err == nil
	}
	if negative {
		n = -n
	}
	return n, digits > 0
}

// literal reads null, a string or a whole number, and returns it as it is written.
func (in *input) literal() (_ []byte, plain bool) {
	start := in.at
	switch {
	case in.sees('"'):
		_, plain = in.text()
	case in.skip("null"):
		plain = true
	default:
		_, plain = in.integer()
	}
	return in.data[start:in.at], plain
}
