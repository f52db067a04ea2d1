package redact

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A replacer replaces the ids and texts in one string at a time.
type replacer struct {
	needles    []*needle // the longest first
	ids, texts []*needle // as the request gave them
	secret     []byte    // random, and never stored

	// others has the ids of other customers in which a removed id occurs, as ana@example.com does in diana@example.com.
	// places says where it occurs in them.
	others map[string]bool
	places map[place]bool
	// attributes has, folded, the values of attributes that hold a text. Their other letter cases must change with them.
	attributes map[string]bool
}

// A place is how many bytes of a longer id come before and after an occurrence.
type place struct{ before, after int }

func newReplacer(ids, texts []string) (*replacer, error) {
	if len(ids)+len(texts) == 0 {
		return nil, errors.New("name a customer or a text to remove")
	}
	r := &replacer{secret: []byte(rand.Text()), others: map[string]bool{}, places: map[place]bool{}, attributes: map[string]bool{}}
	for i, given := range slices.Concat(ids, texts) {
		if strings.TrimSpace(given) == "" || !utf8.ValidString(given) {
			return nil, errors.New("an id or a text to remove must be UTF-8, and must not be blank")
		}
		if i < len(ids) {
			r.ids = append(r.ids, r.add(given, true, i))
		} else {
			r.texts = append(r.texts, r.add(strings.TrimSpace(given), false, i))
		}
	}
	slices.SortStableFunc(r.needles, func(a, b *needle) int { return cmp.Compare(len(b.text), len(a.text)) })
	for _, n := range r.needles {
		n.token = newToken(r.needles)
	}
	// Needles that differ only in letter case are spellings of one.
	for i, n := range r.needles {
		first := r.needles[slices.IndexFunc(r.needles[:i+1], func(m *needle) bool { return m.folded == n.folded })]
		n.token, n.spellings = first.token, first.spellings
		n.tokenFor(n.text)
	}
	return r, nil
}

// add adds a text as it is given, with its accents composed and apart, and as a URL would hold it. It returns the first.
func (r *replacer) add(given string, isID bool, number int) *needle {
	first := len(r.needles)
	forms := []string{given, norm.NFC.String(given), norm.NFD.String(given), url.QueryEscape(given), url.PathEscape(given)}
	for i, text := range forms {
		if !slices.Contains(forms[:i], text) {
			r.needles = append(r.needles, &needle{text: text, folded: fold(text), isID: isID, given: number, spellings: map[string]int{}})
		}
	}
	return r.needles[first]
}

// note learns from a string what replace must know before it can change any.
func (r *replacer) note(s string, k kind) {
	switch {
	case k == attribute && r.replace(s, k) != s:
		r.attributes[fold(s)] = true
	case k == customerID && !r.others[s] && r.removedID(s) == nil && holdsAny(s, r.needles):
		for at := range s {
			for _, n := range r.needles {
				if length := n.lengthAt(s[at:]); n.isID && length > 0 && r.counts(n, s, at, at+length, identifier) {
					r.others[s], r.places[place{at, len(s) - at - length}] = true, true
				}
			}
		}
	}
}

func (r *replacer) removedID(s string) *needle {
	if i := slices.IndexFunc(r.ids, func(n *needle) bool { return n.text == s }); i >= 0 {
		return r.ids[i]
	}
	return nil
}

// replace returns a string of a kind without the ids and texts.
func (r *replacer) replace(s string, k kind) string {
	if k == fixed || !holdsAny(s, r.needles) {
		return s
	}
	if n := r.removedID(s); n != nil && k == customerID {
		n.hits++
		return n.tokenFor(s)
	}
	var out strings.Builder
	isGenerated := generated.MatchString(s)
	for at := 0; at < len(s); {
		if n, length := r.find(s, at, k); n != nil && (n.distinctive() || !isGenerated) {
			n.hits++
			out.WriteString(n.tokenFor(s[at : at+length]))
			at += length
			continue
		}
		_, size := utf8.DecodeRuneInString(s[at:])
		out.WriteString(s[at : at+size])
		at += size
	}
	had := utf8.RuneCountInString(s)
	return r.shortened(out.String(), k, max(k.maxLength(had), had))
}

// find returns the longest needle that is to be replaced at a place in s.
func (r *replacer) find(s string, at int, k kind) (_ *needle, length int) {
	for _, n := range r.needles {
		length = n.lengthAt(s[at:])
		if length > 0 && r.counts(n, s, at, at+length, k) && (!n.isID || !r.inOtherID(s, at, at+length)) {
			return n, length
		}
	}
	return nil, 0
}

// counts reports whether an occurrence names the person, and is not there by chance.
func (r *replacer) counts(n *needle, s string, from, to int, k kind) bool {
	switch {
	case n.isID && (k == customerID || n.short()): // another customer, or an invoice or a quantity of the same number
		return false
	case n.distinctive() || standsAlone(s, from, to):
		return true
	case n.isID || n.short() || k == label || k == code:
		return false
	}
	return s[from:to] == n.text || k == attribute && r.attributes[fold(s)]
}

// inOtherID reports whether s[from:to] is part of another customer's id.
func (r *replacer) inOtherID(s string, from, to int) bool {
	for p := range r.places {
		if from, to := from-p.before, to+p.after; from >= 0 && to <= len(s) && r.others[s[from:to]] && standsAlone(s, from, to) {
			return true
		}
	}
	return false
}

// remains reports whether a string that replace has returned still holds something that the operator should look at.
func (r *replacer) remains(s string, k kind) bool {
	if !holdsAny(s, r.needles) {
		return false
	}
	byChance := k == fixed || generated.MatchString(s)
	for at := range s {
		for _, n := range r.needles {
			if length := n.lengthAt(s[at:]); length > 0 && (n.distinctive() || !byChance && (!n.short() || standsAlone(s, at, at+length))) {
				return true
			}
		}
	}
	return false
}

// shortened cuts a string that the tokens have made too long. Its end is replaced by a digest, so that it stays unique.
func (r *replacer) shortened(s string, k kind, most int) string {
	runes := []rune(s)
	if len(runes) <= most {
		return s
	}
	if k == attribute || k == label || k == code {
		s = fold(s)
	}
	return string(runes[:most-tokenLength]) + inLetters(r.digest(s))
}

// digest is the same for the same text during one redaction, and tells nothing of the text afterwards.
func (r *replacer) digest(text string) []byte {
	mac := hmac.New(sha256.New, r.secret)
	mac.Write([]byte(text))
	return mac.Sum(nil)
}

func (r *replacer) forgetHits() {
	for _, n := range r.needles {
		n.hits = 0
	}
}

// outcome fails if an id was never found. Such an id is more likely mistyped than already erased.
func (r *replacer) outcome() (newIDs []string, textsNotFound []int, _ error) {
	found := func(given *needle) bool {
		return slices.ContainsFunc(r.needles, func(n *needle) bool { return n.hits > 0 && (n.given == given.given || n.folded == given.folded) })
	}
	for i, n := range r.ids {
		if !found(n) {
			return nil, nil, fmt.Errorf("no event holds the id of customer %d of %d; check its spelling", i+1, len(r.ids))
		}
		newIDs = append(newIDs, n.tokenFor(n.text))
	}
	for i, n := range r.texts {
		if !found(n) {
			textsNotFound = append(textsNotFound, i+1)
		}
	}
	return newIDs, textsNotFound, nil
}
