package journal

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/couponry/couponry/domain"
)

// A Fault is an event that cannot be trusted or cannot be read. Reading stops there.
type Fault struct {
	Position int64
	Err      error
}

func (f *Fault) Error() string { return fmt.Sprintf("event %d: %v", f.Position, f.Err) }

func (f *Fault) Unwrap() error { return f.Err }

// Follows checks that r is the next link after head. It returns a *[Fault].
func (r Record) Follows(head Head) error {
	switch {
	case r.Position != head.Position+1:
		return &Fault{head.Position + 1, fmt.Errorf("it is missing: event %d stands in its place", r.Position)}
	case !bytes.HasSuffix(r.Header, []byte("}")) || r.chained(head.Hash) != r.Hash:
		return &Fault{r.Position, errors.New("its hash does not match its content and the event before it")}
	}
	return nil
}

// Open decodes a record, without checking the chain. It returns a *[Fault].
func Open(r Record) (Entry, error) {
	header, err := r.ParseHeader()
	switch {
	case err != nil:
		return Entry{}, &Fault{r.Position, err}
	case header.Position != r.Position:
		return Entry{}, &Fault{r.Position, fmt.Errorf("its header gives the position %d", header.Position)}
	case header.Version < 1 || header.Version > Version:
		return Entry{}, &Fault{r.Position, fmt.Errorf("version %d of %s: %w", header.Version, header.Type, domain.ErrUnknownEvent)}
	}
	event, err := domain.DecodeEvent(header.Type, r.Data)
	if err != nil {
		return Entry{}, &Fault{r.Position, err}
	}
	return Entry{header, event, r}, nil
}
