package wire

import (
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// CloudEventMediaType is that of a CloudEvent in structured mode.
const CloudEventMediaType = "application/cloudevents+json"

// cloudEvent is the CloudEvents 1.0 envelope. Position and actor are extensions.
type cloudEvent struct {
	SpecVersion string           `json:"specversion"`
	ID          uuid.UUID        `json:"id"`
	Source      string           `json:"source"`
	Type        domain.EventType `json:"type"`
	Time        time.Time        `json:"time"`
	Position    int64            `json:"position"`
	Actor       string           `json:"actor"`
	ContentType string           `json:"datacontenttype"`
	Data        jsontext.Value   `json:"data"`
}

// CloudEvent encodes an event of a ledger as it leaves for any destination.
func CloudEvent(ledger string, e commands.Event) ([]byte, error) {
	return json.Marshal(cloudEvent{"1.0", e.ID, "/couponry/ledgers/" + ledger, e.Type, e.At, e.Position, e.Actor, "application/json", e.Data})
}
