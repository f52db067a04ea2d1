package ledger

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain/internal/value"
	"github.com/couponry/couponry/internal/plainjson"
)

var (
	decoders  = map[EventType]func([]byte) (Event, error){}
	dataTypes = map[EventType]reflect.Type{}
)

// Register makes stored events of these types decode as an E. Only an init function may call it.
func Register[E Event](types ...EventType) {
	decoder := plainjson.For[E]()
	for _, t := range types {
		decoders[t] = func(data []byte) (Event, error) { return decoder.Decode(data) }
		dataTypes[t] = reflect.TypeFor[E]()
	}
}

// ErrUnknownEvent marks an event that a newer release wrote.
var ErrUnknownEvent = errors.New("this release of Couponry does not know it; upgrade")

// EventTypes lists every event type, in alphabetical order.
func EventTypes() []EventType { return slices.Sorted(maps.Keys(decoders)) }

// Options implements [value.Enum].
func (EventType) Options() []string { return value.Options(EventTypes()...) }

// Published reports whether events of this type go out to integrations. Business
// events do; the administration of keys, webhooks, relays and the ledger itself does not.
func (t EventType) Published() bool {
	_, known := decoders[t]
	family, _, _ := strings.Cut(string(t), ".")
	return known && family != "api_key" && family != "webhook" && family != "relay" && family != "sandbox" && family != "ledger"
}

// DataType returns the Go type that events of this type decode as, or nil if the type is not known.
func (t EventType) DataType() reflect.Type { return dataTypes[t] }

// DecodeEvent reads an event's stored data.
func DecodeEvent(eventType EventType, data []byte) (Event, error) {
	decode, known := decoders[eventType]
	if !known {
		return nil, fmt.Errorf("type %q: %w", eventType, ErrUnknownEvent)
	}
	event, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("reading the data of %s: %w", eventType, err)
	}
	if event.Type() != eventType {
		return nil, fmt.Errorf("the data does not belong to the type %s", eventType)
	}
	return event, nil
}

// A PublishedType is the type of a business event, as an integration asks for it.
type PublishedType EventType

// Options implements [value.Enum].
func (PublishedType) Options() []string {
	return value.Options(slices.DeleteFunc(EventTypes(), func(t EventType) bool { return !t.Published() })...)
}
