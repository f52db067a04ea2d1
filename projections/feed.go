package projections

import (
	"database/sql"
	"encoding/binary"
	"math"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// The feed is an inverted index from topics (a subject's id, or an event type)
// to positions. A row holds the mentions of one topic that one transaction
// added, so a coupon redeemed a hundred times in a batch costs one row. Each
// mention is two varints: how far before last it is, and its type's number.
// types has a bit for each type in the row.
var feedSchema = append([]string{
	`CREATE TABLE feed (topic TEXT NOT NULL, last INTEGER NOT NULL, types INTEGER NOT NULL, mentions BLOB NOT NULL,
		PRIMARY KEY (topic, last)) WITHOUT ROWID`,
}, markSchema...)

const mentionsPerRow = 200

// typeNumbers may change between releases: the views' fingerprint covers it.
var typeNumbers = func() map[domain.EventType]uint64 {
	numbers := map[domain.EventType]uint64{}
	for i, eventType := range domain.EventTypes() {
		numbers[eventType] = uint64(i)
	}
	return numbers
}()

// typeBit lets types share a bit once there are more types than bits.
func typeBit(number uint64) int64 { return 1 << (number % 63) }

// feedView is the way into the past: where each topic is mentioned, and marks to fold from.
type feedView struct {
	feed *pending[topic, []mention]
	markView
}

type topic struct {
	isType bool
	name   string
}

func (t topic) String() string {
	if t.isType {
		return "t/" + t.name
	}
	return "s/" + t.name
}

type mention struct {
	position   int64
	typeNumber uint64
}

func (s *Snapshot) openFeed() {
	s.openMarks()
	s.feed = newPending(s, func(t topic, all []mention) {
		for mentions := range slices.Chunk(all, mentionsPerRow) {
			last, types, encoded := mentions[len(mentions)-1].position, int64(0), make([]byte, 0, 3*len(mentions))
			for _, m := range mentions {
				encoded = binary.AppendUvarint(binary.AppendUvarint(encoded, uint64(last-m.position)), m.typeNumber)
				types |= typeBit(m.typeNumber)
			}
			s.exec(`INSERT INTO feed VALUES (?, ?, ?, ?)`, t.String(), last, types, encoded)
		}
	})
}

func (s *Snapshot) foldFeed(e *journal.Entry) {
	s.foldMarks(e)
	m := mention{e.Position, typeNumbers[e.Type]}
	add := func(t topic) {
		mentions := s.feed.at(t)
		*mentions = append(*mentions, m)
	}
	add(topic{isType: true, name: string(e.Type)})
	for _, id := range e.Subjects {
		add(topic{name: id})
	}
}

func (s *session) decodeMentions(last int64, encoded []byte) (mentions []mention) {
	for len(encoded) > 0 {
		before, n := binary.Uvarint(encoded)
		number, m := binary.Uvarint(encoded[max(n, 0):])
		if n <= 0 || m <= 0 {
			s.fail(ErrCorrupt)
			return nil
		}
		mentions, encoded = append(mentions, mention{last - int64(before), number}), encoded[n+m:]
	}
	return mentions
}

// A FeedQuery picks events. Its cursor is a position.
type FeedQuery struct {
	Subject string           `json:"subject,omitzero" doc:"The id of something that the events name."`
	Type    domain.EventType `json:"type,omitzero"`
	Paging
}

// CheckFeed refuses what [Snapshot.Feed] would, and returns the size of the page.
func (p Paging) CheckFeed() (size int, err error) {
	w, err := p.window()
	return w.size, err
}

// Feed lists the positions of the events that a query picks.
func (s *Snapshot) Feed(q FeedQuery) (Page[int64], error) {
	w, err := q.window()
	if err != nil {
		return Page[int64]{}, err
	}
	var page Page[int64]
	add := func(position int64) bool {
		if len(page.Data) == w.size {
			page.Next = Cursor(page.Data[w.size-1])
			return false
		}
		page.Data = append(page.Data, position)
		return true
	}
	if q.Subject != "" || q.Type != "" {
		s.eachMention(q, w, add)
		return page, nil
	}
	w.above, w.below = min(w.above, s.head.Position), min(w.below, s.head.Position+1)
	position, step := w.above+1, int64(1)
	if w.descending {
		position, step = w.below-1, -1
	}
	for w.above < position && position < w.below && add(position) {
		position += step
	}
	return page, nil
}

func (s *Snapshot) eachMention(q FeedQuery, w window, next func(position int64) bool) {
	t, types := topic{name: q.Subject}, int64(math.MaxInt64)
	if q.Subject == "" {
		t = topic{isType: true, name: string(q.Type)}
	}
	wanted, known := typeNumbers[q.Type]
	if known {
		types = typeBit(wanted)
	}
	query, args := `SELECT last, mentions FROM feed WHERE topic = ?1 AND types & ?2 AND last > ?3 ORDER BY last`, []any{t.String(), types, w.above}
	if w.descending {
		// Start with the row that the cursor falls in, which ends at or after it.
		query, args[2] = `SELECT last, mentions FROM feed WHERE topic = ?1 AND types & ?2
			AND last <= coalesce((SELECT min(last) FROM feed WHERE topic = ?1 AND last >= ?3), ?3) ORDER BY last DESC`, w.below
	}
	var (
		last    int64
		encoded sql.RawBytes
	)
	s.scan(query, args, []any{&last, &encoded}, func() bool {
		mentions := s.decodeMentions(last, encoded)
		if w.descending {
			slices.Reverse(mentions)
		}
		for _, m := range mentions {
			picked := w.above < m.position && m.position < w.below && (q.Type == "" || known && m.typeNumber == wanted)
			if picked && !next(m.position) {
				return false
			}
		}
		return true
	})
}

// listMentions lists the rows of a table that is numbered by position, using
// the feed as its index.
func listMentions[V, T any](s *Snapshot, table string, q FeedQuery, show func(V) T) (Page[T], error) {
	positions, err := s.Feed(q)
	page, size := Page[T]{Next: positions.Next}, 0
	for i, position := range positions.Data {
		if size > MaxPageBytes {
			page.Next = Cursor(positions.Data[i-1])
			break
		}
		for _, state := range column[[]byte](s.session, "SELECT state FROM "+table+" WHERE seq = ?", position) {
			page.Data, size = append(page.Data, show(decode[V](s.session, state))), size+len(state)
		}
	}
	return page, err
}
