package audit

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// difference names the first place at which two values would be stored
// differently. It returns "" if there is none.
func difference[T any](recorded, expected T) string {
	a, errA := json.Marshal(recorded, json.Deterministic(true))
	b, errB := json.Marshal(expected, json.Deterministic(true))
	if err := cmp.Or(errA, errB); err != nil {
		return err.Error()
	}
	if bytes.Equal(a, b) {
		return ""
	}
	first, second := jsontext.NewDecoder(bytes.NewBuffer(a)), jsontext.NewDecoder(bytes.NewBuffer(b))
	for {
		got, errA := first.ReadToken()
		want, errB := second.ReadToken()
		if errA != nil || errB != nil || got.Kind() != want.Kind() || got.String() != want.String() {
			return fmt.Sprintf("at %s the log has %.80q where the rules give %.80q", first.StackPointer(), got, want)
		}
	}
}
