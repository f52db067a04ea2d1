package storage

import "context"

// A TurnRequest asks for a turn at writing, or gives one up.
type TurnRequest struct {
	ID   string `json:"id"` // identifies the instance
	Done bool   `json:"done,omitzero"`
	// Overruns counts the turns in a row that were too short. Each makes the next turn longer.
	Overruns uint `json:"overruns,omitzero"`
}

// A TurnChannel carries turn requests between the instances on one ledger. A
// [Store] that several instances can share implements it, so that an instance
// that appends directly is not starved by a busy one. Losing a request never harms the log.
type TurnChannel interface {
	// Announce sends a request to every instance, this one included.
	Announce(ctx context.Context, request TurnRequest) error

	// Claims yields the announced requests, in the same order on every instance,
	// from the first call of [Log.Wait] on. It is for one reader, who must keep up.
	Claims() <-chan TurnRequest
}
