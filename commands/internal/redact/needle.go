package redact

import (
	"crypto/rand"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	tokenPrefix = "redacted-"
	// tokenLetters has no vowels, so a token spells no word. Sixteen of them are 69 random bits.
	tokenLetters = "bcdfghjklmnpqrstvwxz"
	tokenLength  = 16
)

// A needle is one way of writing an id or a text that is to be removed.
type needle struct {
	text, folded string
	isID         bool
	given        int // which id or text of the request it is, from 0
	token        string
	// spellings numbers the letter cases in which it has been found. That of text is 0.
	spellings map[string]int
	hits      int64
}

// distinctive reports whether the needle is too unusual to occur in another word by chance.
func (n *needle) distinctive() bool {
	return len(n.text) >= 12 || len(n.text) >= 5 && strings.Contains(n.text, "@")
}

// short reports whether the needle occurs by chance in all sorts of strings, as "7" and "Li" do.
func (n *needle) short() bool {
	return len(n.text) < 3 || n.isID && len(n.text) < 7 && !strings.ContainsFunc(n.text, unicode.IsLetter)
}

// tokenFor returns what replaces one spelling. The tokens of a needle differ only in letter case, as its
// spellings do. So strings that were equal but for their case still are, and no two become the same.
func (n *needle) tokenFor(spelling string) string {
	number, known := n.spellings[spelling]
	if !known {
		number = len(n.spellings)
		n.spellings[strings.Clone(spelling)] = number
	}
	token := []byte(n.token)
	for i := len(token) - tokenLength; number > 0 && i < len(token); i, number = i+1, number>>1 {
		if number&1 == 1 {
			token[i] -= 'a' - 'A'
		}
	}
	return string(token)
}

// lengthAt returns how many bytes at the start of s are the needle in some letter case, or 0.
func (n *needle) lengthAt(s string) (length int) {
	for _, want := range n.folded {
		got, size := utf8.DecodeRuneInString(s[length:])
		if size == 0 || foldRune(got) != want {
			return 0
		}
		length += size
	}
	return length
}

// newToken draws a token that holds none of the needles.
func newToken(needles []*needle) (token string) {
	const fairTries = 100 // only a long list of single letters could use these up
	for try := range fairTries {
		var random [tokenLength]byte
		rand.Read(random[:])
		if token = inLetters(random[:]); try < fairTries/2 {
			token = tokenPrefix + token
		}
		if !holdsAny(token, needles) {
			break
		}
	}
	return token
}

func inLetters(random []byte) string {
	letters := make([]byte, tokenLength)
	for i := range letters {
		letters[i] = tokenLetters[int(random[i])%len(tokenLetters)]
	}
	return string(letters)
}

// holdsAny reports whether any needle is part of s, in any letter case.
func holdsAny(s string, needles []*needle) bool {
	folded := fold(s)
	for _, n := range needles {
		if strings.Contains(folded, n.folded) {
			return true
		}
	}
	return false
}

func fold(s string) string { return strings.Map(foldRune, s) }

func foldRune(r rune) rune { return unicode.ToLower(unicode.ToUpper(r)) }

// standsAlone reports whether s[from:to] is not part of a longer word or number.
func standsAlone(s string, from, to int) bool { return isBoundary(s, from) && isBoundary(s, to) }

func isBoundary(s string, at int) bool {
	before, _ := utf8.DecodeLastRuneInString(s[:at])
	after, _ := utf8.DecodeRuneInString(s[at:])
	return !inWord(before) || !inWord(after)
}

// inWord leaves out the scripts that put no spaces between words.
func inWord(r rune) bool {
	return (unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)) && !unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
}
