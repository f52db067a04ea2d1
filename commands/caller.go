package commands

import "github.com/couponry/couponry/domain"

// A Caller is who makes a request, and what came with it.
type Caller struct {
	domain.Actor
	// RequestID is recorded with the events of a write.
	RequestID string
	// IdempotencyKey makes a write act once, however often it is sent.
	IdempotencyKey string
	// MinPosition makes a read wait, briefly, until this instance has reached it.
	MinPosition int64
}

// An Outcome tells what a request did to the ledger.
type Outcome struct {
	// Position is where the ledger stood for the answer.
	Position int64
	// Recorded is false if there was nothing to record: for a read, or a write that was already done.
	Recorded bool
	// Replayed is true if an earlier request with this idempotency key did the recording.
	Replayed bool
}

// An Answer is the result of a use case.
type Answer[T any] struct {
	Value T
	Outcome
}
