package journal

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/plainjson"
)

// A Command is the events of one decision, with who made it and when.
type Command struct {
	At        time.Time
	Actor     string
	Role      domain.Role // recorded only for a person, since the log has the role of each API key
	RequestID string
	Receipt   *Receipt
	Events    []domain.Event
}

// A buffer has room for most events.
type buffer [4 << 10]byte

var (
	encoder = plainjson.NewEncoder[domain.NullString](plainjson.RefuseBadText)
	buffers = sync.Pool{New: func() any { return new(buffer) }}
)

// Seal encodes a command's events as the entries that follow head. newID must
// return random ids: a store may take a repeated id for a repeated append.
func Seal(head Head, c Command, newID func() uuid.UUID) ([]Entry, error) {
	entries := make([]Entry, len(c.Events))
	for i, event := range c.Events {
		entry := &entries[i]
		entry.Event, entry.Header = event, Header{
			Position: head.Position + 1, ID: newID(), Type: event.Type(), Version: domain.FormatVersion(event),
			At: c.At, Actor: c.Actor, RequestID: c.RequestID, Subjects: SubjectIDs(event),
		}
		if i == 0 {
			entry.Edition = currentEdition
			if c.Role != "" && domain.IsPerson(c.Actor) {
				entry.Role = c.Role
			}
		}
		if i == len(c.Events)-1 {
			entry.Receipt, entry.End = c.Receipt, true
		}
		if err := entry.encode(head); err != nil {
			return nil, fmt.Errorf("encoding %s: %w", entry.Type, err)
		}
		head = entry.Record.Head()
	}
	return entries, nil
}

// encode sets the entry's record from its header and its event.
func (e *Entry) encode(previous Head) (err error) {
	r := &e.Record
	r.Position = e.Position
	if r.Header, err = marshal(&e.Header); err != nil {
		return err
	}
	if r.Data, err = marshal(e.Event); err != nil {
		return err
	}
	r.Hash = r.chained(previous.Hash)
	return nil
}

// marshal returns what json.Marshal would, with the keys of maps sorted.
func marshal[V any](value V) ([]byte, error) {
	room := buffers.Get().(*buffer)
	defer buffers.Put(room)
	data, err := encoder.Append(room[:0], value)
	return bytes.Clone(data), err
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
