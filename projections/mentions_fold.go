package projections

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// foldFeed takes whole commands.
func (s *Snapshot) foldFeed(entries []journal.Entry) {
	byType, bySubject := s.newMentions(typeMentions), s.newMentions(subjectMentions)
	var (
		invoiceID string
		inRow     int // how many events from here on the row of that invoice stands for
	)
	for i := range entries {
		e := &entries[i]
		if _, finalizes := e.Event.(domain.InvoiceFinalized); finalizes {
			invoiceID, inRow = invoiceMentions(entries[i:])
		}
		m := mention{e.Position, typeNumbers[e.Type]}
		s.held += byType.add(string(e.Type), m)
		for _, id := range e.Subjects {
			if inRow <= 0 || id != invoiceID {
				s.held += bySubject.add(id, m)
			}
		}
		inRow--
	}
}

// invoiceMentions takes entries that start with an invoice's finalization. It counts that event and the
// redemptions straight after it that name the invoice. Most invoices are named by no other event, so
// keeping this count in the invoice's own row saves a row of the feed for each.
func invoiceMentions(entries []journal.Entry) (invoiceID string, count int) {
	invoiceID = entries[0].Event.(domain.InvoiceFinalized).ID
	for count < len(entries) && slices.Contains(entries[count].Subjects, invoiceID) {
		if count > 0 && (entries[count-1].End || entries[count].Type != domain.TypeCouponRedeemed) {
			break
		}
		count++
	}
	return invoiceID, count
}

// newMentions gathers a transaction's mentions by topic.
type newMentions struct {
	space    *space
	places   map[string]int // in topics
	topics   []newTopic
	mentions []linkedMention
}

type newTopic struct {
	name     string
	position int64 // of its last mention
	last     int32 // in mentions
}

// A linkedMention leads to the one before it of the same topic, so that a topic needs no list of its own.
type linkedMention struct {
	position   int64
	previous   int32 // -1 for the first
	typeNumber byte
}

func (s *Snapshot) newMentions(sp *space) *newMentions {
	n, made := s.buffers[sp.number].(*newMentions)
	if !made {
		n = &newMentions{space: sp, places: map[string]int{}}
		s.buffers[sp.number] = n
	}
	return n
}

// add returns about how much memory the mention takes.
func (n *newMentions) add(topic string, m mention) (bytes int) {
	const mentionBytes = 20
	place, known := n.places[topic]
	if !known {
		name := strings.Clone(topic) // or it would keep all of its event's header
		place, n.places[name] = len(n.topics), len(n.topics)
		n.topics, bytes = append(n.topics, newTopic{name: name, last: -1}), changeBytes+2*len(name)
	}
	t := &n.topics[place]
	if t.position == m.position {
		return bytes
	}
	n.mentions = append(n.mentions, linkedMention{m.position, t.last, m.typeNumber})
	t.position, t.last = m.position, int32(len(n.mentions)-1)
	return bytes + mentionBytes
}

func (n *newMentions) size() int { return len(n.topics) + len(n.mentions)/maxMentionsPerRow }

func (n *newMentions) encode(list *changeList) {
	slices.SortFunc(n.topics, func(a, b newTopic) int { return strings.Compare(a.name, b.name) })
	key, mentions := make([]byte, 0, 128), make([]linkedMention, 0, 64)
	for _, t := range n.topics {
		mentions = mentions[:0]
		for i := t.last; i >= 0; i = n.mentions[i].previous {
			mentions = append(mentions, n.mentions[i])
		}
		slices.Reverse(mentions)
		for row := range slices.Chunk(mentions, maxMentionsPerRow) {
			last := row[len(row)-1].position
			list.scratch = list.scratch[:0]
			for _, m := range row {
				list.scratch = append(binary.AppendUvarint(list.scratch, uint64(last-m.position)), m.typeNumber)
			}
			key = appendNumber(appendText(append(key[:0], n.space.number), t.name), last)
			list.add(key, list.scratch, false)
		}
	}
}

func (n *newMentions) settle(bool) {
	if oversized(cap(n.mentions), len(n.mentions)) {
		n.places, n.topics, n.mentions = map[string]int{}, nil, nil
	}
	clear(n.places)
	clear(n.topics)
	n.topics, n.mentions = n.topics[:0], n.mentions[:0]
}
