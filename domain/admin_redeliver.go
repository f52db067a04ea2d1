package domain

// A RedeliveryRequest asks for events to be sent to a destination again.
type RedeliveryRequest struct {
	FromPosition *int64 `json:"from_position,omitzero" doc:"Send every event from this position on. Without it, only the failed ones are sent."`
}

// Validate names every bad field.
func (r RedeliveryRequest) Validate() error {
	var p Problems
	p.fromPosition(r.FromPosition)
	return p.Err()
}

func (p *Problems) fromPosition(position *int64) {
	if position != nil && *position < 1 {
		p.Add("from_position", "must be a position in the ledger, from 1")
	}
}

// checkFromPosition allows the next event's position, and none that is further ahead.
func checkFromPosition(s State, position *int64) error {
	if position != nil && *position > s.Position()+1 {
		return InvalidField("from_position", "is beyond the ledger, which ends at position %d", s.Position())
	}
	return nil
}

// RedeliveryRequested records a request, for whichever instance relays to the destination.
type RedeliveryRequested struct {
	Destination string `json:"destination"` // a webhook's id, or an integration's name
	RedeliveryRequest
}

// Type implements [Event].
func (RedeliveryRequested) Type() EventType { return TypeRedeliveryRequested }

// Subjects implements [Event].
func (e RedeliveryRequested) Subjects() []Subject { return []Subject{{KindDestination, e.Destination}} }

// Redeliver asks for events to be sent to a destination again.
func Redeliver(s State, destination string, r RedeliveryRequest) (Decision, error) {
	if err := checkFromPosition(s, r.FromPosition); err != nil {
		return Decision{}, err
	}
	return decided(destination, RedeliveryRequested{destination, r})
}
