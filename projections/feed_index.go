package projections

import (
	"database/sql"
	"encoding/binary"
	"iter"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// The feed's index leads from a topic, which is a subject's id or an event type,
// to the positions that mention it. A row per topic would dirty four random pages
// for each invoice, and cost more than all the other views together. So the index
// is only ever appended to.
//
// Each transaction adds its mentions to feed_recent as one row. When a segment of
// positions is complete, its mentions move to feed, one row for each bucket of
// topics. A query reads the topic's bucket in each segment, and the recent rows.
// Only feed_recent depends on how commands were batched, and not once its rows are joined.
var feedSchema = []string{
	`CREATE TABLE feed (bucket INTEGER NOT NULL, segment INTEGER NOT NULL, mentions BLOB NOT NULL, UNIQUE (bucket, segment))`,
	`CREATE TABLE feed_recent (seq INTEGER PRIMARY KEY, mentions BLOB NOT NULL)`,
}

const (
	segmentSize = 4096
	buckets     = 128
	mentionSize = 8 + 2 + 1
)

// A mention is the 64-bit hash of a topic, a position within a segment, and the
// number of that event's type.
type mention []byte

func (m mention) topic() uint64    { return binary.LittleEndian.Uint64(m) }
func (m mention) offset() int64    { return int64(binary.LittleEndian.Uint16(m[8:])) }
func (m mention) typeNumber() byte { return m[10] }

func appendMention(mentions []byte, topic uint64, position int64, typeNumber byte) []byte {
	mentions = binary.LittleEndian.AppendUint64(mentions, topic)
	return append(binary.LittleEndian.AppendUint16(mentions, uint16(position%segmentSize)), typeNumber)
}

func subjectTopic(id string) uint64 { return xxhash.Sum64String(id) }

// typeTopic differs from the topic of a subject whose id is spelt like the type.
func typeTopic(t domain.EventType) uint64 { return ^xxhash.Sum64String(string(t)) }

// typeNumbers count from 1. They may change between releases, and so does the views' fingerprint.
var typeNumbers = func() map[domain.EventType]byte {
	numbers := map[domain.EventType]byte{}
	for i, eventType := range domain.EventTypes() {
		numbers[eventType] = byte(i + 1)
	}
	return numbers
}()

type feedView struct {
	feed *pending[int64, []byte] // the new mentions of each segment
}

func (s *Snapshot) openFeed() {
	s.feed = newPending(s, func(segment int64, mentions []byte) {
		if segment < s.head.Position/segmentSize {
			s.closeSegment(segment, append(s.recentMentions(), mentions...))
		} else {
			s.exec(`INSERT INTO feed_recent (mentions) VALUES (?)`, mentions)
		}
	})
}

func (s *Snapshot) foldFeed(e *journal.Entry) {
	segment, number := e.Position/segmentSize, typeNumbers[e.Type]
	if e.Position%segmentSize == 0 {
		s.feed.at(segment - 1) // so that it is closed, even if this transaction adds nothing to it
	}
	mentions := s.feed.at(segment)
	*mentions = appendMention(*mentions, typeTopic(e.Type), e.Position, number)
	for _, id := range e.Subjects {
		*mentions = appendMention(*mentions, subjectTopic(id), e.Position, number)
	}
}

func (s *Snapshot) recentMentions() []byte {
	return slices.Concat(column[[]byte](s.session, `SELECT mentions FROM feed_recent ORDER BY seq`)...)
}

func (s *Snapshot) closeSegment(segment int64, mentions []byte) {
	var sorted [buckets][]byte
	for m := range s.splitMentions(mentions) {
		bucket := &sorted[m.topic()%buckets]
		*bucket = append(*bucket, m...)
	}
	for bucket, mentions := range sorted {
		if len(mentions) > 0 {
			s.exec(`INSERT INTO feed VALUES (?, ?, ?)`, bucket, segment, mentions)
		}
	}
	s.exec(`DELETE FROM feed_recent`)
}

func (s *Snapshot) splitMentions(mentions []byte) iter.Seq[mention] {
	if len(mentions)%mentionSize != 0 {
		s.fail(ErrCorrupt)
		mentions = nil
	}
	return slices.Chunk(mention(mentions), mentionSize)
}

// eachMention calls next with the positions that a query picks, in the window's
// order, until it returns false.
func (s *Snapshot) eachMention(q FeedQuery, w window, next func(position int64) bool) {
	topic, wanted := subjectTopic(q.Subject), typeNumbers[q.Type]
	if q.Subject == "" {
		topic = typeTopic(q.Type)
	}
	going := true
	search := func(segment int64, mentions []byte) bool {
		var found []int64
		for m := range s.splitMentions(mentions) {
			if m.topic() != topic || q.Type != "" && m.typeNumber() != wanted {
				continue
			}
			if position := segment*segmentSize + m.offset(); w.above < position && position < w.below {
				found = append(found, position)
			}
		}
		if w.descending {
			slices.Reverse(found)
		}
		going = !slices.ContainsFunc(found, func(position int64) bool { return !next(position) })
		return going
	}
	closed := func(order string) {
		var (
			segment  int64
			mentions sql.RawBytes
		)
		s.scan(`SELECT segment, mentions FROM feed WHERE bucket = ? AND segment BETWEEN ? AND ? ORDER BY segment `+order,
			[]any{int64(topic % buckets), w.above / segmentSize, w.below / segmentSize}, []any{&segment, &mentions},
			func() bool { return search(segment, mentions) })
	}

	if !w.descending {
		closed("ASC")
	}
	if going {
		search(s.head.Position/segmentSize, s.recentMentions())
	}
	if going && w.descending {
		closed("DESC")
	}
}
