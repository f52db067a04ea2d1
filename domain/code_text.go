package domain

import (
	"errors"
	"strings"
)

const (
	minCodeLength = 3
	maxCodeLength = 64
)

// A Code is the public text of a promotion code. It keeps the letter case that
// it was created in, and matches in any. The zero value is "absent".
type Code struct{ text string }

// ParseCode reads a code, ignoring surrounding space.
func ParseCode(text string) (Code, error) {
	text = strings.TrimSpace(text)
	if len(text) < minCodeLength || len(text) > maxCodeLength || strings.ContainsFunc(text, notInCodes) {
		return Code{}, errors.New("must be 3 to 64 characters from A-Z, 0-9 and - _ + . @")
	}
	return Code{text}, nil
}

func notInCodes(r rune) bool {
	alphanumeric := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9'
	return !alphanumeric && !strings.ContainsRune("-_+.@", r)
}

func (c Code) String() string { return c.text }

// Key is the form in which codes are compared.
func (c Code) Key() string { return CodeKey(c.text) }

// CodeKey is [Code.Key] for text that may not be a well-formed code.
func CodeKey(text string) string { return strings.ToUpper(strings.TrimSpace(text)) }

// IsZero reports whether c is absent.
func (c Code) IsZero() bool { return c.text == "" }

// MarshalText implements [encoding.TextMarshaler].
func (c Code) MarshalText() ([]byte, error) { return []byte(c.text), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Code) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCode(string(text))
	return err
}
