package projections

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

// Invoices, redemptions and credits are large, so a view holds the position of such an event and
// calls keptEvent for its content. Views that have the log read the event from there, and check
// it against the start of its hash. Views without the log keep a copy.
var (
	eventHashes = tables.New("event_hashes", tables.AsBytes(), tables.RememberNone)
	eventCopies = tables.NewWriteOnce("event_copies", tables.AsBytes()) // the data, by position
)

const (
	hashesPerRow   = 16
	hashPrefix     = 8
	maxRecentBytes = 256 << 10
)

// eventSource is where a snapshot finds the kept events.
type eventSource struct {
	reader recordReader
	copies bool
	// recent are those of the open transaction, and unpublished the transactions before it. The log may lack both.
	recent      keptEvents
	recentBytes int
	unpublished []*Sealed
	lastRead    kept // a query often asks for the same event several times in turn

	fetched *Fetched // set while a command is attempted or rehearsed
	offline bool     // set while the log must not be read
}

type kept struct {
	position int64
	event    domain.Event
	size     int // of its JSON
}

type keptEvents []kept

func (events keptEvents) find(position int64) (kept, bool) {
	i, found := slices.BinarySearchFunc(events, position, func(k kept, position int64) int { return cmp.Compare(k.position, position) })
	if !found {
		return kept{}, false
	}
	return events[i], true
}

// hashPlace gives the row that holds the start of an event's hash, and its offset there.
func hashPlace(position int64) (key string, offset int) {
	return keys.Number((position - 1) / hashesPerRow), int((position-1)%hashesPerRow) * hashPrefix
}

func (s *Snapshot) foldKeptEvents(e *journal.Entry) {
	switch e.Event.(type) {
	case domain.InvoiceFinalized, domain.CouponRedeemed, domain.CreditNoteIssued, domain.InvoiceProrated:
		s.keep(e)
	case domain.HoldPlaced:
		if e.Receipt != nil { // a repeat of the request is answered from this event
			s.keep(e)
		}
	}
	key, offset := hashPlace(e.Position)
	if offset == 0 {
		eventHashes.Put(s.db, key, make([]byte, 0, hashesPerRow*hashPrefix))
	}
	hashes := eventHashes.Update(s.db, key)
	*hashes = append(*hashes, e.Record.Hash[:hashPrefix]...)
}

// keep makes the event that is being folded available to [keptEvent].
func (s *Snapshot) keep(e *journal.Entry) {
	s.recent = append(s.recent, kept{e.Position, e.Event, len(e.Record.Data)})
	s.recentBytes += len(e.Record.Data)
	if s.copies {
		eventCopies.Put(s.db, keys.Number(e.Position), e.Record.Data)
	}
}

// boundRecentEvents forgets them once they take much memory. The log must hold them all.
func (s *Snapshot) boundRecentEvents() {
	if s.recentBytes > maxRecentBytes {
		s.recent, s.recentBytes = slices.Delete(s.recent, 0, len(s.recent)), 0
	}
}

// keptEvent returns the kept event at a position, and the size of its JSON.
func keptEvent[E domain.Event](s *Snapshot, position int64) (event E, size int) {
	k := s.findKept(event.Type(), position)
	if s.fetched != nil {
		s.fetched.noteUse(k)
	}
	event, _ = k.event.(E)
	return event, k.size
}

func (s *Snapshot) findKept(eventType domain.EventType, position int64) kept {
	if k, found := s.recent.find(position); found {
		return k
	}
	for _, sealed := range s.unpublished {
		if k, found := sealed.kept.find(position); found {
			return k
		}
	}
	if s.fetched == nil || s.copies {
		return s.readKept(eventType, position)
	}
	k, found := s.fetched.events[position]
	switch {
	case found || s.db.Err() != nil:
	case s.offline:
		s.fetched.missing, s.fetched.missingType = position, eventType
		s.db.Fail(ErrNotFetched)
	default:
		if k = s.readKept(eventType, position); s.db.Err() == nil {
			s.fetched.events[position] = k
		}
	}
	return k
}

// readKept reads and decodes a kept event that is no longer among the recent ones.
func (s *Snapshot) readKept(eventType domain.EventType, position int64) kept {
	if s.lastRead.position != position {
		data := s.keptData(position)
		event, err := domain.DecodeEvent(eventType, data)
		if err != nil {
			s.db.Fail(fmt.Errorf("%w: event %d: %w", ErrCorrupt, position, err))
			return kept{}
		}
		s.lastRead = kept{position, event, len(data)}
	}
	return s.lastRead
}

// keptData returns the JSON of a kept event that is no longer among the recent ones.
func (s *Snapshot) keptData(position int64) []byte {
	if s.copies {
		return eventCopies.Value(s.db, keys.Number(position))
	}
	key, offset := hashPlace(position)
	hashes := eventHashes.Value(s.db, key)
	if len(hashes) < offset+hashPrefix {
		s.db.Fail(fmt.Errorf("%w: they lack the hash of event %d", ErrCorrupt, position))
	}
	if s.db.Err() != nil {
		return nil
	}
	record, err := s.reader.record(position)
	if err == nil && !bytes.HasPrefix(record.Hash[:], hashes[offset:offset+hashPrefix]) {
		err = errors.New("it is not the event that this instance applied")
	}
	if err != nil {
		// Not wrapped: damage to the log must neither rebuild the views nor stop the writer.
		s.db.Fail(fmt.Errorf("reading event %d from the log: %s", position, err.Error()))
		return nil
	}
	return record.Data
}
