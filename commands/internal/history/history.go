// Package history reads stored events back for a running service: by position,
// by the subject that they name, or up to a point in time. Every event is
// checked against the hash chain before it is returned.
package history

import (
	"context"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// Views are the current views of the log.
type Views interface {
	// Read runs a function on a snapshot, and returns its error or a refusal.
	Read(ctx context.Context, look func(*projections.Snapshot) error) error
	// Position is that of the last event applied.
	Position() int64
}

// A Reader reads the events that its views have applied. Its methods fail with
// a *[journal.Fault] for a damaged event, or with an error of the log or the views.
type Reader struct {
	Log   projections.Source
	Views Views
}

// An Event is a stored event as the feed shows it.
type Event struct {
	journal.Header
	Data jsontext.Value `json:"data"`
	Hash journal.Hash   `json:"hash"`
	// Sandbox is not stored with the event, and the hash does not cover it.
	Sandbox bool `json:"sandbox,omitzero" doc:"True on every event that a sandbox gives out."`
}
