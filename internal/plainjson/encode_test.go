package plainjson

import (
	"bytes"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"pgregory.net/rapid"
)

type nullable string

func (n nullable) MarshalJSONTo(out *jsontext.Encoder) error {
	if n == "" {
		return out.WriteToken(jsontext.Null)
	}
	return out.WriteToken(jsontext.String(string(n)))
}

// A folded text is written in lower case, so two keys of a map can be written alike.
type folded string

func (f folded) MarshalText() ([]byte, error) { return []byte(strings.ToLower(string(f))), nil }
func (f folded) IsZero() bool                 { return f == "A" }

type written struct {
	embedded
	Text     string            `json:"text,omitempty"`
	Nullable nullable          `json:"nullable"`
	Absent   nullable          `json:"absent,omitempty"`
	Folded   folded            `json:"folded,omitzero"`
	At       time.Time         `json:"at,omitzero"`
	Pointer  *embedded         `json:"pointer,omitempty"`
	List     []folded          `json:"list,omitzero"`
	Counts   map[string]int64  `json:"counts,omitempty"`
	Names    map[folded]string `json:"names"`
	Literal  literal           `json:"literal,omitzero"`
	Hidden   bool              `json:"-"`
}

func checkAgainstMarshal(t rapid.TB, value any) {
	t.Helper()
	for _, badText := range []BadText{RefuseBadText, ReplaceBadText} {
		want, wantErr := json.Marshal(value, json.Deterministic(true), jsontext.AllowInvalidUTF8(badText == ReplaceBadText))
		got, err := NewEncoder[nullable](badText).Append([]byte("kept,"), value)
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, fmt.Append(nil, "kept,", string(want))) {
			t.Fatalf("%#v: got %s, %v, and json.Marshal gives %s, %v", value, got, err, want, wantErr)
		}
	}
}

func TestAValueIsWrittenAsMarshalWritesIt(t *testing.T) {
	text := rapid.SampledFrom([]string{"", "", "a", "A", "a", "a b", "a!", "é", "\uffff", "😀", "a,", `<"\>`, "\n\x00\u2028", "\xff"})
	asFolded := rapid.Map(text, func(s string) folded { return folded(s) })
	rapid.Check(t, func(t *rapid.T) {
		value := written{
			embedded: embedded{rapid.Int64().Draw(t, "number")}, Text: text.Draw(t, "text"),
			Nullable: nullable(text.Draw(t, "nullable")), Absent: nullable(text.Draw(t, "absent")), Folded: asFolded.Draw(t, "folded"),
			Pointer: rapid.SampledFrom([]*embedded{nil, {}, {1}}).Draw(t, "pointer"), List: rapid.SliceOfN(asFolded, 0, 2).Draw(t, "list"),
			Counts: rapid.MapOfN(text, rapid.Int64(), 0, 3).Draw(t, "counts"), Names: rapid.MapOfN(asFolded, rapid.Just(""), 0, 1).Draw(t, "names"),
			Literal: rapid.SampledFrom([]literal{"", "", "null", "-1", `"a"`, `"\u0061"`, "01", "[ ]", "1 "}).Draw(t, "literal"),
		}
		if rapid.Bool().Draw(t, "dated") {
			zone := time.FixedZone("", rapid.SampledFrom([]int{0, 1800, -1, 24 * 3600}).Draw(t, "offset"))
			value.At = time.Unix(rapid.Int64Range(-1e11, 3e11).Draw(t, "seconds"), rapid.Int64Range(0, 1e9).Draw(t, "nanoseconds")).In(zone)
		}
		checkAgainstMarshal(t, value)
		checkAgainstMarshal(t, &value)
		// One unusual field sends the whole value to json.Marshal, so these try some alone.
		checkAgainstMarshal(t, value.Counts)
		checkAgainstMarshal(t, value.At)
		checkAgainstMarshal(t, value.Literal)
	})
}

func TestUsualValuesNeedNoHelp(t *testing.T) {
	values := []any{written{}, written{Text: "\n", Nullable: "é", Folded: "A", Pointer: &embedded{}, Counts: map[string]int64{"a!": 1, "a": 2}}}
	for _, value := range samples {
		values = append(values, value)
	}
	for _, value := range values {
		if checkAgainstMarshal(t, value); !NewEncoder[nullable](RefuseBadText).WritesPlain(value) {
			t.Errorf("%+v is left to json.Marshal", value)
		}
	}
}

type byPointer struct {
	Number int64 `json:"number"`
}

func (*byPointer) MarshalText() ([]byte, error) { return []byte("text"), nil }
func (*byPointer) IsZero() bool                 { return true }

func TestTypesWithOtherRulesAreLeftToMarshal(t *testing.T) {
	type node struct {
		Next *node `json:"next"`
	}
	type quoted struct {
		Number int64 `json:"number,string"`
	}
	type zeroByPointer struct {
		Value byPointer `json:"value,omitzero"`
	}
	type optionalTime struct {
		At *time.Time `json:"at,omitzero"`
	}
	for _, value := range []any{
		nil, node{&node{}}, quoted{1}, struct{ Untagged int64 }{1}, []byte("a"), time.Second, 1.5, []any{1}, [1]int{1},
		byPointer{}, &byPointer{}, zeroByPointer{byPointer{1}}, optionalTime{&time.Time{}}, jsontext.Value(`{ "a": 1 }`),
		map[int]int{10: 1, 9: 1}, map[folded]int{"B": 1, "b": 1}, map[nullable]int{"": 1}, map[netip.Addr]int{{}: 1},
	} {
		checkAgainstMarshal(t, value)
	}
}
