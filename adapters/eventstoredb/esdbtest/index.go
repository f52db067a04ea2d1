package esdbtest

import (
	"context"
	"maps"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// commitTimeout is the server's default.
const commitTimeout = 2 * time.Second

// An indexHold simulates slow replication.
type indexHold struct {
	indexed  map[string][]Event // the streams as they were when it began
	released chan struct{}
}

// HoldIndex stops indexing until release is called. Meanwhile appends are written,
// and later ones conflict with them, but they are neither answered nor readable.
func (s *Server) HoldIndex() (release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	hold := &indexHold{indexed: maps.Clone(s.streams), released: make(chan struct{})}
	s.hold = hold
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.hold = nil
		close(hold.released)
		s.wakeSubscribers()
	}
}

// Refusals counts the appends that conflicted, or were dropped as resends of one that was not indexed.
func (s *Server) Refusals() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.refusals
}

// indexed returns the streams as the leader's reads see them.
func (s *Server) indexed() map[string][]Event {
	if s.hold != nil {
		return s.hold.indexed
	}
	return s.streams
}

func (s *Server) wakeSubscribers() {
	close(s.grown)
	s.grown = make(chan struct{})
}

// awaitCommit times out as the server does, unless the channel is closed first.
func awaitCommit(ctx context.Context, committed <-chan struct{}) error {
	select {
	case <-committed:
		return nil
	case <-time.After(commitTimeout):
		return status.Error(codes.Aborted, "Operation timed out: Commit phase timeout.")
	case <-ctx.Done():
		return ctx.Err()
	}
}
