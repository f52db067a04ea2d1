package journal

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
)

func TestAPlainHeaderIsReadAsTheDecoderReadsIt(t *testing.T) {
	check := func(encoded []byte) (plain bool) {
		got, plain := parsePlainHeader(encoded)
		var want Header
		if plain && (json.Unmarshal(encoded, &want) != nil || !reflect.DeepEqual(got, want)) {
			t.Errorf("%s: got %+v, and the decoder gives %+v", encoded, got, want)
		}
		return plain
	}
	event := domain.InvoiceVoided{Target: domain.Target{CustomerID: "c", InvoiceID: "i"}}
	at := time.Date(2027, 4, 17, 9, 30, 0, 0, time.UTC)
	for _, command := range []Command{
		{At: at, Actor: "admin", Events: []domain.Event{event, event}},
		{At: at.Add(time.Microsecond), Actor: "admin", RequestID: "r", Events: []domain.Event{event}},
	} {
		entries, err := Seal(Head{Position: 41}, command, func() uuid.UUID { return uuid.UUID{1, 2, 3} })
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			header := entry.Record.Header
			if !check(header) {
				t.Errorf("%s is left to the decoder", header)
			}
			// Every header that is one byte away, or cut short.
			for i := range header {
				check(header[:i])
				check(slices.Concat(header[:i], header[i+1:]))
				for c := range 256 {
					check(slices.Concat(header[:i], []byte{byte(c)}, header[i:]))
					check(slices.Concat(header[:i], []byte{byte(c)}, header[i+1:]))
				}
			}
		}
	}
}
