package esdbtest

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"github.com/google/uuid"
	"github.com/tidwall/gjson"
)

// tick is the unit of an event's time of creation.
const tick = 100 * time.Nanosecond

// SetMetadata replaces a stream's metadata. The double heeds $tb, $maxCount and $maxAge.
func (s *Server) SetMetadata(stream, metadata string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.setMetadata(stream, metadata)
}

// SoftDelete deletes a stream as the server does by default, by setting its $tb to the largest revision.
func (s *Server) SoftDelete(stream string) { s.SetMetadata(stream, truncateBefore(math.MaxInt64)) }

func truncateBefore(revision int64) string { return fmt.Sprintf(`{"$tb":%d}`, revision) }

func (s *Server) setMetadata(stream, metadata string) {
	name := "$$" + stream
	s.streams[name] = append(s.streams[name], &streams.ReadResp_ReadEvent_RecordedEvent{
		Id:               &shared.UUID{Value: &shared.UUID_String_{String_: uuid.NewString()}},
		StreamIdentifier: &shared.StreamIdentifier{StreamName: []byte(name)},
		StreamRevision:   uint64(len(s.streams[name])),
		Metadata:         map[string]string{"type": "$metadata", "content-type": "application/json", "created": ticksAt(time.Now())},
		Data:             []byte(metadata),
	})
}

func ticksAt(t time.Time) string { return strconv.FormatInt(t.UnixNano()/int64(tick), 10) }

// setting returns a number from a stream's metadata, or 0.
func setting(all map[string][]Event, stream, key string) int64 {
	versions := all["$$"+stream]
	if len(versions) == 0 {
		return 0
	}
	return gjson.GetBytes(versions[len(versions)-1].Data, key).Int()
}

func softDeleted(all map[string][]Event, stream string) bool {
	return setting(all, stream, "$tb") == math.MaxInt64
}

// kept leaves out the events that a stream's metadata hides.
func kept(all map[string][]Event, stream string) []Event {
	events := from(all[stream], uint64(setting(all, stream, "$tb")))
	if limit := int(setting(all, stream, "$maxCount")); limit > 0 {
		events = events[max(0, len(events)-limit):]
	}
	if seconds := setting(all, stream, "$maxAge"); seconds > 0 {
		// The times have the same number of digits, so they compare as text.
		oldest := ticksAt(time.Now().Add(-time.Duration(seconds) * time.Second))
		for len(events) > 0 && events[0].Metadata["created"] < oldest {
			events = events[1:]
		}
	}
	return events
}
