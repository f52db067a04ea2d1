package plainjson

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
)

type sample struct {
	Text string `json:"text"`
	embedded
	Small   int32                 `json:"small,omitzero"`
	Flag    bool                  `json:"flag"`
	At      time.Time             `json:"at"`
	Address netip.Addr            `json:"address,omitzero"`
	Pointer *int64                `json:"pointer"`
	Items   []embedded            `json:"items"`
	Counts  map[string]int        `json:"counts"`
	Hosts   map[netip.Addr]string `json:"hosts,omitempty"`
	Literal literal               `json:"literal"`
}

type embedded struct {
	Number int64 `json:"number,omitzero"`
}

// A literal keeps the JSON that it is given.
type literal string

func (l literal) MarshalJSON() ([]byte, error) { return []byte(l), nil }

func (l *literal) UnmarshalJSON(data []byte) error {
	*l = literal(data)
	return nil
}

var (
	decoder = For[sample]()
	samples = []sample{
		{Literal: "null"},
		{Text: "vår", embedded: embedded{-9223372036854775808}, Flag: true, Pointer: new(int64(0)), Literal: `"x"`},
		{
			Small: 2147483647, At: time.Date(2027, 4, 17, 9, 30, 0, 1000, time.UTC), Address: netip.IPv6Loopback(), Literal: "-10",
			Items: []embedded{{1}, {}, {20}}, Counts: map[string]int{"a": 1, "b": 2}, Hosts: map[netip.Addr]string{netip.IPv6Loopback(): ""},
		},
	}
)

func checkAgainstUnmarshal[V any](t *testing.T, d Decoder[V], data []byte) {
	t.Helper()
	var want V
	wantErr := json.Unmarshal(data, &want)
	if got, err := d.Decode(data); fmt.Sprint(err) != fmt.Sprint(wantErr) || !reflect.DeepEqual(got, want) {
		t.Fatalf("%s: got %+v, %v, and json.Unmarshal gives %+v, %v", data, got, err, want, wantErr)
	}
}

func encode(t testing.TB, value any) []byte {
	data, err := json.Marshal(value, json.Deterministic(true))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestWhatMarshalWritesIsPlain(t *testing.T) {
	for _, value := range samples {
		data := encode(t, value)
		if !decoder.decodePlain(data, new(sample)) {
			t.Errorf("%s is left to json.Unmarshal", data)
		}
		checkAgainstUnmarshal(t, decoder, data)
	}
}

func TestEveryInputOneByteAwayIsReadAsUnmarshalReadsIt(t *testing.T) {
	for _, value := range samples {
		data := encode(t, value)
		for i := range data {
			checkAgainstUnmarshal(t, decoder, data[:i])
			checkAgainstUnmarshal(t, decoder, slices.Concat(data[:i], data[i+1:]))
			for _, c := range []byte("\x00\t \"\\,:[]{}+-.019abeEntzZ\x7f\x80\xc3\xff") {
				checkAgainstUnmarshal(t, decoder, slices.Concat(data[:i], []byte{c}, data[i:]))
				checkAgainstUnmarshal(t, decoder, slices.Concat(data[:i], []byte{c}, data[i+1:]))
			}
		}
	}
}

var unusual = []string{
	`null`, `{}`, `{"text":"a","text":"b"}`, `{"flag":true,"text":"a"}`, `{"other":1}`, `{"text":"\u00e5\n"}`, `{"number":-0}`, `{"number":1e3}`,
	`{"items":null,"counts":null}`, `{"items":[null]}`, `{"items":[,]}`, `{"counts":{"a":1,"a":2}}`, `{"counts":{null:1}}`,
	`{"hosts":{"::1":"a","0::1":"b"}}`, `{"at":"2027-04-17T9:30:00.5Z"}`, `{"at":"2027-04-17T09:30:00+02:00"}`,
	`{"literal":{"a":[1]}}`, `{"literal":1.5}`, `{"text":"` + strings.Repeat("a", maxSize) + `"}`,
}

func FuzzDecode(f *testing.F) {
	for _, value := range samples {
		f.Add(encode(f, value))
	}
	for _, data := range unusual {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) { checkAgainstUnmarshal(t, decoder, data) })
}

func TestTypesWithOtherRulesAreLeftToUnmarshal(t *testing.T) {
	type shadowed struct {
		embedded
		Outer int64 `json:"number"`
	}
	type quoted struct {
		Number int64 `json:"number,string"`
	}
	type untagged struct{ Number int64 }
	checkAgainstUnmarshal(t, For[shadowed](), []byte(`{"number":1}`))
	checkAgainstUnmarshal(t, For[quoted](), []byte(`{"number":1}`))
	checkAgainstUnmarshal(t, For[untagged](), []byte(`{"":1}`))
	checkAgainstUnmarshal(t, For[[]byte](), []byte(`[]`))
	checkAgainstUnmarshal(t, For[time.Duration](), []byte(`1`))
}

func TestAValueSharesNoMemoryWithItsInput(t *testing.T) {
	data := []byte(`{"text":"kept"}`)
	got, err := decoder.Decode(data)
	if clear(data); err != nil || got.Text != "kept" {
		t.Errorf("got %q, %v", got.Text, err)
	}
}
