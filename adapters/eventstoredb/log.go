package eventstoredb

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain/journal"
)

// An event's metadata is {"hash":"…","header":{…}}. It is built and split without a JSON encoder,
// because the hash covers the header's exact bytes.
const (
	beforeHash   = `{"hash":"`
	beforeHeader = `","header":`
	afterHeader  = `}`
)

// Append implements [commands.Log].
func (s *Store) Append(ctx context.Context, records []journal.Record) error {
	if err := cmp.Or(commands.CheckAppend(records), s.checkSize(records), s.knownLoss()); err != nil {
		return err
	}
	events := make([]esdb.EventData, len(records))
	for i, record := range records {
		header, err := record.ParseHeader()
		if err != nil {
			return fmt.Errorf("event %d: %w", record.Position, err)
		}
		events[i] = esdb.EventData{
			EventID: header.ID, EventType: string(header.Type), ContentType: esdb.ContentTypeJson, Data: record.Data,
			Metadata: fmt.Appendf(nil, beforeHash+"%s"+beforeHeader+"%s"+afterHeader, record.Hash, record.Header),
		}
	}
	return s.writeLog(ctx, records[len(records)-1], events)
}

// Read implements [commands.Log].
func (s *Store) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	events, err := s.readAfter(ctx, s.logStream(), after, limit)
	switch err := cmp.Or(s.knownLoss(), err); {
	case err != nil:
		return nil, err
	case len(events) == 0:
		// Either the log ends here or the server hides all of it. Head fails in the second case.
		_, err := s.Head(ctx)
		return nil, err
	case lengthAt(events[0]) != after+1:
		return nil, s.lost(after + 1)
	}
	records := make([]journal.Record, len(events))
	for i, event := range events {
		records[i] = toRecord(event)
	}
	return records, nil
}

// toRecord converts a stored event. An event that Couponry did not write gets a hash of zero, so that the
// check of the chain stops at it.
func toRecord(event *esdb.RecordedEvent) journal.Record {
	record := journal.Record{Position: lengthAt(event), Data: event.Data}
	digits, header, _ := bytes.Cut(bytes.TrimPrefix(event.UserMetadata, []byte(beforeHash)), []byte(beforeHeader))
	if record.Hash.UnmarshalText(digits) == nil {
		record.Header = bytes.TrimSuffix(header, []byte(afterHeader))
	}
	return record
}

// Head implements [commands.Log].
func (s *Store) Head(ctx context.Context) (int64, error) {
	head, _, err := s.readLast(ctx, s.logStream())
	if err == nil && head == 0 {
		err = s.checkNotHidden(ctx)
	}
	return head, cmp.Or(s.knownLoss(), err)
}
