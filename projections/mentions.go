package projections

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// The feed leads from a topic, which is a subject's id or an event type, to the
// events that mention it. A transaction writes one row for each topic, without
// reading any. Its key is the topic and the last position, and its value has,
// for each event, the distance to that position and the number of its type.
var (
	subjectMentions = newSpace(space{name: "feed_by_subject", show: showBytes, split: splitMentions})
	typeMentions    = newSpace(space{name: "feed_by_type", show: showBytes, split: splitMentions})
)

const maxMentionsPerRow = 256

// typeNumbers count from 1. They may change between releases, and so does the views' fingerprint.
var typeNumbers = func() map[domain.EventType]byte {
	numbers := map[domain.EventType]byte{}
	for i, eventType := range domain.EventTypes() {
		numbers[eventType] = byte(i + 1)
	}
	return numbers
}()

type mention struct {
	position   int64
	typeNumber byte
}

// newMentions gathers a transaction's mentions by topic.
type newMentions struct {
	space  *space
	places map[string]int // in topics
	topics []topicMentions
}

type topicMentions struct {
	topic    string
	mentions []mention
}

func (s *Snapshot) foldFeed(e *journal.Entry) {
	m := mention{e.Position, typeNumbers[e.Type]}
	s.newMentions(typeMentions).add(string(e.Type), m)
	bySubject := s.newMentions(subjectMentions)
	for _, id := range e.Subjects {
		bySubject.add(id, m)
	}
}

func (s *Snapshot) newMentions(sp *space) *newMentions {
	n, made := s.buffers[sp.number].(*newMentions)
	if !made {
		n = &newMentions{space: sp, places: map[string]int{}}
		s.buffers[sp.number] = n
	}
	return n
}

func (n *newMentions) add(topic string, m mention) {
	place, known := n.places[topic]
	if !known {
		// Growing into the spare capacity reuses the lists of earlier transactions.
		place, n.places[topic] = len(n.topics), len(n.topics)
		n.topics = slices.Grow(n.topics, 1)[:place+1]
		n.topics[place] = topicMentions{topic, n.topics[place].mentions[:0]}
	}
	if t := &n.topics[place]; !known || t.mentions[len(t.mentions)-1] != m {
		t.mentions = append(t.mentions, m)
	}
}

func (n *newMentions) encode(list *changeList) {
	slices.SortFunc(n.topics, func(a, b topicMentions) int { return strings.Compare(a.topic, b.topic) })
	key := make([]byte, 0, 128)
	for _, t := range n.topics {
		for row := range slices.Chunk(t.mentions, maxMentionsPerRow) {
			last := row[len(row)-1].position
			list.scratch = list.scratch[:0]
			for _, m := range row {
				list.scratch = append(binary.AppendUvarint(list.scratch, uint64(last-m.position)), m.typeNumber)
			}
			key = appendNumber(appendText(key[:0], t.topic), last)
			list.add(n.space, string(key), list.scratch, false)
		}
	}
}

func (n *newMentions) settle(bool) {
	for i := range n.topics {
		if cap(n.topics[i].mentions) > 8 {
			n.topics[i].mentions = nil // or in time every list would be as long as the longest
		}
	}
	if len(n.topics) > fewRows {
		n.places, n.topics = map[string]int{}, nil
	}
	clear(n.places)
	n.topics = n.topics[:0]
}

// decodeMentions appends a row's mentions, and reports whether it is well formed.
func decodeMentions(mentions []mention, key, value []byte) (_ []mention, topic string, wellFormed bool) {
	topic, number := cutText(string(key[1:]))
	last, _ := cutNumber(number)
	for len(value) > 0 {
		distance, size := binary.Uvarint(value)
		if size <= 0 || size == len(value) {
			return mentions, topic, false
		}
		mentions, value = append(mentions, mention{last - int64(distance), value[size]}), value[size+1:]
	}
	return mentions, topic, len(mentions) > 0 && mentions[len(mentions)-1].position == last
}

// splitMentions gives each mention a row of its own.
func splitMentions(key, value []byte, each func(key, value []byte) bool) bool {
	mentions, topic, wellFormed := decodeMentions(make([]mention, 0, 4), key, value)
	if !wellFormed {
		return each(key, value)
	}
	prefix := appendText(append(make([]byte, 0, len(key)+8), key[0]), topic)
	return !slices.ContainsFunc(mentions, func(m mention) bool { return !each(appendNumber(prefix, m.position), []byte{0, m.typeNumber}) })
}

// mentions yields the positions of the events that name a subject and have a
// type, in the window's order. One of the two may be empty.
func (s *Snapshot) mentions(subject string, eventType domain.EventType, w window) iter.Seq[int64] {
	sp, prefix, wanted := subjectMentions, textKey(cmp.Or(subject, string(eventType))), typeNumbers[eventType]
	if subject == "" {
		sp = typeMentions
	}
	return func(yield func(int64) bool) {
		var row []mention
		going := true
		visit := func(key, value []byte) bool {
			var wellFormed bool
			if row, _, wellFormed = decodeMentions(row[:0], key, value); !wellFormed {
				s.fail(fmt.Errorf("%w: a row of %s cannot be read", ErrCorrupt, sp.name))
				return false
			}
			if w.descending {
				slices.Reverse(row)
			}
			going = !slices.ContainsFunc(row, func(m mention) bool {
				return w.above < m.position && m.position < w.below && (eventType == "" || m.typeNumber == wanted) && !yield(m.position)
			})
			return going
		}
		// The first row that ends past the window may begin inside it.
		visitEdge := func() {
			if going && w.below <= s.head.Position {
				s.scan(nil, sp.rangeOf(span{prefix: prefix, from: numberKey(w.below)}), func(key, value []byte) bool {
					visit(key, value)
					return false
				})
			}
		}
		if w.descending {
			visitEdge()
		}
		if going {
			s.scan(nil, sp.rangeOf(w.span(prefix)), visit)
		}
		if !w.descending {
			visitEdge()
		}
	}
}
