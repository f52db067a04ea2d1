package wire_test

import (
	"os"
	"regexp"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/tidwall/gjson"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// Each example must be just what encoding its event gives today, so a field that is added, renamed or dropped shows.
func TestEveryPublishedTypeHasATrueExample(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference/events.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := map[string]string{}
	for _, match := range regexp.MustCompile("(?s)\n##+ ([^\n]+)(?:\n+[^#\n][^\n]*)*?\n+```json\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		examples[match[1]] = match[2]
	}
	for _, eventType := range domain.EventTypes() {
		example, documented := examples[string(eventType)]
		if documented != eventType.Published() {
			t.Errorf("%s: documented is %v, published is %v", eventType, documented, eventType.Published())
		} else if documented {
			wantSameJSON(t, reencoded(t, eventType, example), example)
		}
	}

	envelope := gjson.Parse(examples["The envelope"])
	var event commands.Event
	if err := json.Unmarshal([]byte(envelope.Get(`{id,type,position,actor,"at":time}`).Raw), &event); err != nil {
		t.Fatal(err)
	}
	event.Data = reencoded(t, event.Type, envelope.Get("data").Raw)
	got, err := wire.CloudEvent("default", event)
	if err != nil {
		t.Fatal(err)
	}
	wantSameJSON(t, got, envelope.Raw)

	if got, err = wire.CloudEventReference("default", event); err != nil {
		t.Fatal(err)
	}
	wantSameJSON(t, got, examples["Events too large for a destination"])
}

func reencoded(t *testing.T, eventType domain.EventType, data string) []byte {
	t.Helper()
	event, err := domain.DecodeEvent(eventType, []byte(data))
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := json.Marshal(event)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func wantSameJSON(t *testing.T, got jsontext.Value, example string) {
	t.Helper()
	want := jsontext.Value(example)
	if got.Canonicalize() != nil || want.Canonicalize() != nil || string(got) != string(want) {
		t.Errorf("the page has\n%s\nbut the event is\n%s", want, got)
	}
}
