package audit_test

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json/jsontext"
)

var listIndex = regexp.MustCompile(`/\d+\b`)

// mutations yields a JSON document with one value changed, for each of its values,
// and the path of that value without list indexes, such as "lines/amount".
func mutations(t *testing.T, document []byte, random *rand.Rand) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		decoder := jsontext.NewDecoder(bytes.NewReader(document))
		for {
			if strings.ContainsRune("{}[]\x00", rune(decoder.PeekKind())) {
				if _, err := decoder.ReadToken(); errors.Is(err, io.EOF) {
					return
				} else if err != nil {
					t.Fatal(err)
				}
				continue
			}
			value, err := decoder.ReadValue()
			if err != nil {
				t.Fatal(err)
			}
			end := int(decoder.InputOffset())
			if document[end] == ':' {
				continue
			}
			path := listIndex.ReplaceAllString(string(decoder.StackPointer()), "")[1:]
			for _, other := range otherValues(string(value), random) {
				if !yield(path, slices.Concat(document[:end-len(value)], []byte(other), document[end:])) {
					return
				}
			}
		}
	}
}

func otherValues(value string, random *rand.Rand) []string {
	step := 1 + random.IntN(9)
	text := strings.Trim(value, `"`)
	if number, err := strconv.Atoi(text); err == nil {
		return []string{strings.Replace(value, text, strconv.Itoa(number+step), 1), strings.Replace(value, text, strconv.Itoa(number-step), 1)}
	}
	if instant, err := time.Parse(time.RFC3339, text); err == nil {
		return []string{strconv.Quote(instant.Add(time.Duration(step) * time.Hour).Format(time.RFC3339Nano)), "null"}
	}
	switch value {
	case "true":
		return []string{"false"}
	case "false":
		return []string{"true"}
	case "null":
		return []string{"7", `"other"`, `"2031-02-03T04:05:06Z"`}
	case `""`:
		return []string{`"other"`}
	}
	return []string{`"` + text + `x"`, "null"}
}
