package journal

import (
	"fmt"
	"slices"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
)

// A Command is the events of one decision, with who made it and when.
type Command struct {
	At        time.Time
	Actor     string
	RequestID string
	Receipt   *Receipt
	Events    []domain.Event
}

var sortedKeys = json.Deterministic(true)

// Seal encodes a command's events as the entries that follow head. newID must
// return random ids: a store may take a repeated id for a repeated append.
func Seal(head Head, c Command, newID func() uuid.UUID) ([]Entry, error) {
	entries := make([]Entry, len(c.Events))
	for i, event := range c.Events {
		header := Header{
			Position: head.Position + 1, ID: newID(), Type: event.Type(), Version: Version,
			At: c.At, Actor: c.Actor, RequestID: c.RequestID, Subjects: SubjectIDs(event),
		}
		if i == len(c.Events)-1 {
			header.Receipt, header.End = c.Receipt, true
		}
		record, err := encode(head, &header, event)
		if err != nil {
			return nil, fmt.Errorf("encoding %s: %w", header.Type, err)
		}
		entries[i], head = Entry{header, event, record}, record.Head()
	}
	return entries, nil
}

func encode(head Head, header *Header, event domain.Event) (r Record, err error) {
	r.Position = header.Position
	if r.Header, err = json.Marshal(header); err != nil {
		return Record{}, err
	}
	if r.Data, err = json.Marshal(event, sortedKeys); err != nil {
		return Record{}, err
	}
	r.Hash = r.chained(head.Hash)
	return r, nil
}

// SubjectIDs lists the ids that an event names, as its header does.
func SubjectIDs(event domain.Event) []string {
	subjects := event.Subjects()
	ids := make([]string, 0, len(subjects))
	for _, subject := range subjects {
		// Only ids that callers choose can repeat, and an event names few of those.
		if subject.Kind == domain.KindCode || !slices.Contains(ids, subject.ID) {
			ids = append(ids, subject.ID)
		}
	}
	return ids
}
