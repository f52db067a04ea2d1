package domain

import (
	"regexp"
	"strconv"
	"time"
)

// LedgerRedacted records that the events before it were rewritten to erase a person, and hashed anew.
// It does not say what was removed.
type LedgerRedacted struct {
	OldHead       string    `json:"old_head" doc:"POSITION:HASH of the event before this one, as it was."`
	RedactedAt    time.Time `json:"redacted_at" doc:"In real time, on a sandbox too."`
	EventsChanged int64     `json:"events_changed"`
}

// Type implements [Event].
func (LedgerRedacted) Type() EventType { return TypeLedgerRedacted }

// Subjects implements [Event].
func (LedgerRedacted) Subjects() []Subject { return []Subject{{Kind: KindSettings, ID: "ledger"}} }

var headText = regexp.MustCompile(`^(\d+):[0-9a-f]{64}$`)

// RecordRedaction checks that a redaction is of the events before it. A redaction neither adds nor drops one.
func RecordRedaction(s State, e LedgerRedacted) (Decision, error) {
	var p Problems
	if head := headText.FindStringSubmatch(e.OldHead); head == nil || head[1] != strconv.FormatInt(s.Position(), 10) {
		p.Add("old_head", "must be a head at position %d", s.Position())
	}
	if e.RedactedAt.IsZero() {
		p.Add("redacted_at", "is required")
	}
	if e.EventsChanged < 1 || e.EventsChanged > s.Position() {
		p.Add("events_changed", "must be from 1 to %d", s.Position())
	}
	if err := p.Err(); err != nil {
		return Decision{}, err
	}
	return decided("ledger", e)
}

// ImportedID returns the id that an import derives for a discount, or "" if the discount was not imported by itself.
func (d Discount) ImportedID() string {
	if d.Imported == nil || d.MovedFrom != nil {
		return ""
	}
	return importedID(d.Owner(), d.CouponID, string(d.Imported.SourceID))
}
