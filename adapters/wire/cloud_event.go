package wire

import (
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// CloudEventMediaType is that of a CloudEvent in structured mode.
const CloudEventMediaType = "application/cloudevents+json"

// An Envelope is an event as it leaves for a destination, in the form of CloudEvents 1.0.
// Position, actor, sandbox and dataref are extensions.
type Envelope struct {
	SpecVersion string           `json:"specversion"`
	ID          uuid.UUID        `json:"id"`
	Source      string           `json:"source"`
	Type        domain.EventType `json:"type"`
	Time        time.Time        `json:"time"`
	Position    int64            `json:"position"`
	Actor       string           `json:"actor"`
	Sandbox     bool             `json:"sandbox,omitzero" doc:"True on every event from a sandbox."`
	ContentType string           `json:"datacontenttype"`
	Data        jsontext.Value   `json:"data,omitzero" doc:"Left out if the destination has refused the event for its size."`
	DataRef     string           `json:"dataref,omitzero" doc:"In place of data: where in the feed to read the event."`
}

// CloudEvent encodes an event of a ledger as it leaves for any destination.
func CloudEvent(ledger string, e commands.Event) ([]byte, error) {
	envelope := envelopeOf(ledger, e)
	envelope.Data = e.Data
	return json.Marshal(envelope)
}

// CloudEventReference encodes an event for a destination that has refused it for its size.
// The envelope has no data, and its dataref says where in the pull feed to read the event.
func CloudEventReference(ledger string, e commands.Event) ([]byte, error) {
	envelope := envelopeOf(ledger, e)
	envelope.DataRef = fmt.Sprintf("/v1/events?after=%d&limit=1", e.Position-1)
	return json.Marshal(envelope)
}

func envelopeOf(ledger string, e commands.Event) Envelope {
	return Envelope{
		SpecVersion: "1.0", ID: e.ID, Source: "/couponry/ledgers/" + ledger, Type: e.Type, Time: e.At,
		Position: e.Position, Actor: e.Actor, Sandbox: e.Sandbox, ContentType: "application/json",
	}
}
