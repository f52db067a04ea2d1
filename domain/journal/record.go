// Package journal defines how events are stored: the envelope around each one,
// and the SHA-256 chain that ties it to all before it. Like domain, it is pure.
package journal

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/plainjson"
)

// Version is the newest version of the format that this release reads. Each
// event is written in the oldest that can hold it: see [domain.FormatVersion].
const Version = 3

// MaxAppendBytes bounds the sum of [Record.Size] over one append. It leaves a
// margin under EventStoreDB's default of 1 MiB, and holds on every store alike.
const MaxAppendBytes = 900 << 10

// MaxCorrectionBytes takes the place of [MaxAppendBytes] for a correction, in a store that has the room.
// The credit or the replacement of an invoice can be several times as large as the invoice.
const MaxCorrectionBytes = 8 << 20

// A Hash is a link of the chain. The zero value comes before the first event.
type Hash [sha256.Size]byte

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (h Hash) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(h)) {
		return fmt.Errorf("a hash has %d hexadecimal digits, not %d", hex.EncodedLen(len(h)), len(text))
	}
	_, err := hex.Decode(h[:], text)
	return err
}

// A Head is the last event of a log, or of the part of it that has been read.
// The zero value is that of an empty log.
type Head struct {
	Position int64
	Hash     Hash
}

// A Record is an event as a store keeps it. The hash covers these very bytes,
// so a store must return them unchanged.
type Record struct {
	Position int64
	Header   []byte // a JSON object: see [Header]
	Data     []byte // a JSON object: the event itself
	Hash     Hash
}

// Head is the log's head if r is its last record.
func (r Record) Head() Head { return Head{r.Position, r.Hash} }

// Size is an upper bound on the bytes that any store needs to append r.
func (r Record) Size() int {
	const framing = 256 // the hash, the id and the type, sent again beside the header
	return len(r.Header) + len(r.Data) + framing
}

var headers = plainjson.For[Header]()

// ParseHeader decodes the record's header.
func (r Record) ParseHeader() (Header, error) {
	header, err := headers.Decode(r.Header)
	if err != nil {
		return Header{}, fmt.Errorf("reading the header: %w", err)
	}
	return header, nil
}

// Rehashed returns r with the hash that it has as the next link after head.
func (r Record) Rehashed(head Head) Record {
	r.Hash = r.chained(head.Hash)
	return r
}

// chained returns SHA-256 over the previous hash in hexadecimal, followed by
// the event as one JSON object: the header with "data" added as its last member.
func (r Record) chained(previous Hash) (sum Hash) {
	var digits [2 * len(previous)]byte
	hex.Encode(digits[:], previous[:])
	h := sha256.New()
	h.Write(digits[:])
	h.Write(r.Header[:len(r.Header)-1])
	h.Write([]byte(dataMember))
	h.Write(r.Data)
	h.Write([]byte("}"))
	h.Sum(sum[:0])
	return sum
}

// A Header is the envelope of an event.
type Header struct {
	Position  int64            `json:"position"`
	ID        uuid.UUID        `json:"id"`
	Type      domain.EventType `json:"type"`
	Version   int              `json:"version"`
	At        time.Time        `json:"at"`
	Actor     string           `json:"actor" doc:"The id of an API key, or admin, system or broker."`
	RequestID string           `json:"request_id,omitzero"`
	Subjects  []string         `json:"subjects" doc:"The ids of the things that the event names."`
	Edition   Edition          `json:"edition,omitzero" doc:"On the first event of a command: the rules and the time zone data that decided it."`
	Role      domain.Role      `json:"role,omitzero" doc:"On the first event of a command by a person: the role that they had."`
	Receipt   *Receipt         `json:"idempotency,omitzero"`
	End       bool             `json:"end" doc:"Whether this is the last event of its command."`
}

// BeginsCorrection reports whether a command that starts with this event is a correction: a
// credit note, the void of one, or the void or the replacement of an invoice.
func (h *Header) BeginsCorrection() bool {
	return h.Type == domain.TypeCreditNoteIssued || h.Type == domain.TypeCreditNoteVoided || h.Type == domain.TypeInvoiceVoided
}

// A Receipt ties a command's last event to the idempotency key that it came with.
type Receipt struct {
	Key         string `json:"key"`
	Part        int    `json:"part,omitzero"` // from 1, for the commands of a bulk job
	RequestHash string `json:"request_hash"`
	Resource    string `json:"resource"`
}

// An Entry is an event in all its forms.
type Entry struct {
	Header
	Event  domain.Event
	Record Record
}
