package audit

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// compare checks a recorded command against the events that deciding it again gives.
func compare(command []journal.Entry, doing string, again []domain.Event) error {
	for i, recorded := range command {
		switch {
		case len(again) == 0:
			return fault(recorded, "%s again records nothing, as that was done before or changes nothing", doing)
		case i >= len(again):
			return fault(recorded, "%s again records no %s here", doing, recorded.Type)
		case again[i].Type() != recorded.Type:
			return fault(recorded, "%s again records %s here, not %s", doing, again[i].Type(), recorded.Type)
		}
		if data, err := json.Marshal(again[i], json.Deterministic(true)); err == nil && bytes.Equal(data, recorded.Record.Data) {
			continue
		}
		// The same event may be spelt differently, as after an export was rewritten.
		if differs := difference(recorded.Event, again[i]); differs != "" {
			return fault(recorded, "%s again gives another %s: %s", doing, recorded.Type, differs)
		}
	}
	if n := len(command); n < len(again) {
		return fault(command[n-1], "%s again also records %s, which is missing after this event", doing, again[n].Type())
	}
	return nil
}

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
