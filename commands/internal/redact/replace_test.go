package redact

import (
	"flag"
	"log"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

// TestMain seeds the property test. Pass -rapid.seed=0 to explore at random.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}

var anyToken = regexp.MustCompile(`redacted-[a-zA-Z]{16}`)

func TestWhatCountsAsAnOccurrence(t *testing.T) {
	r, err := newReplacer([]string{"ana@example.com", "cus_1", "42"}, []string{"Ana", "Li", "李明", "abc"})
	if err != nil {
		t.Fatal(err)
	}
	r.note("diana@example.com", customerID)
	r.note("Anabel", attribute)
	for _, c := range []struct {
		kind       kind
		text, want string
	}{
		{customerID, "ana@example.com", "X"},
		{customerID, "diana@example.com", "diana@example.com"},
		{customerID, "42", "X"},
		{customerID, "AnaLtd", "XLtd"},
		{identifier, "42", "42"},
		{identifier, "invANA@EXAMPLE.COM1", "invX1"},
		{identifier, "sub_diana@example.com", "sub_diana@example.com"},
		{identifier, "inv_cus_1_cus_10", "inv_X_cus_10"},
		{identifier, "sub_0123456789abc0123456789abc012345", "sub_0123456789abc0123456789abc012345"},
		{prose, "ANA, Anabel and a banana", "X, Xbel and a banana"},
		{prose, "Li's Licence", "X's Licence"},
		{prose, "退款给李明先生", "退款给X先生"},
		{attribute, "ANABEL", "XBEL"},
		{attribute, "Canada", "Canada"},
		{label, "Analytics", "Analytics"},
		{code, "ANA-VIP", "X-VIP"},
		{fixed, "Ana", "Ana"},
	} {
		if got := anyToken.ReplaceAllString(r.replace(c.text, c.kind), "X"); got != c.want {
			t.Errorf("%q of kind %d became %q, want %q", c.text, c.kind, got, c.want)
		}
	}
}

func TestDifferentIDsStayDifferentAndValid(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"Ana", "ana", "ANA", "An", "a", "-", "red", "ana@example.com", strings.Repeat("x", 120)})
	id := rapid.Custom(func(t *rapid.T) string { return strings.Join(rapid.SliceOfN(pieces, 1, 5).Draw(t, "pieces"), "") }).
		Filter(func(s string) bool { return len(s) <= identifier.maxLength(0) })
	rapid.Check(t, func(t *rapid.T) {
		r, err := newReplacer([]string{"ana@example.com"}, []string{"Ana", "red"})
		if err != nil {
			t.Fatal(err)
		}
		was := map[string]string{}
		for _, old := range rapid.SliceOfN(id, 20, 20).Draw(t, "ids") {
			next := r.replace(old, identifier)
			if other, taken := was[next]; taken && other != old {
				t.Fatalf("%q and %q both became %q", old, other, next)
			}
			if was[next] = old; utf8.RuneCountInString(next) > identifier.maxLength(0) || strings.Contains(next, "Ana") || strings.Contains(next, "red") {
				t.Fatalf("%q became %q", old, next)
			}
		}
	})
}

func TestRewritingKeepsEveryOtherByte(t *testing.T) {
	const in = `{"a": [1.50, "\u0041na", {"Ana": "\u00e9"}], "b" : "Ana"}`
	got, changed, err := rewriteStrings([]byte(in), func(s jsonString) string {
		return strings.ReplaceAll(s.text, "Ana", `"`+s.member())
	})
	if want := `{"a": [1.50, "\"a", {"\"a": "\u00e9"}], "b" : "\"b"}`; string(got) != want || !changed || err != nil {
		t.Errorf("got %s, %t, %v; want %s", got, changed, err, want)
	}
}
