package projections

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/couponry/couponry/domain"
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
	return func(yield func(int64) bool) {
		// An id may be that of an invoice and also of something else.
		ofInvoice := s.mentionsInInvoiceRow(subject, eventType, w)
		for position := range s.mentionsInFeed(subject, eventType, w) {
			for ; len(ofInvoice) > 0 && (ofInvoice[0] > position) == w.descending; ofInvoice = ofInvoice[1:] {
				if !yield(ofInvoice[0]) {
					return
				}
			}
			if !yield(position) {
				return
			}
		}
		slices.Values(ofInvoice)(yield)
	}
}

func (s *Snapshot) mentionsInInvoiceRow(subject string, eventType domain.EventType, w window) (positions []int64) {
	if subject == "" {
		return nil
	}
	row, _ := invoiceRows.sealed(s, subject)
	mentioning := domain.TypeInvoiceFinalized
	for position := row.Position; position < row.Position+int64(row.Mentions); position++ {
		if w.above < position && position < w.below && is(eventType, mentioning) {
			positions = append(positions, position)
		}
		mentioning = domain.TypeCouponRedeemed
	}
	if w.descending {
		slices.Reverse(positions)
	}
	return positions
}

func (s *Snapshot) mentionsInFeed(subject string, eventType domain.EventType, w window) iter.Seq[int64] {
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
