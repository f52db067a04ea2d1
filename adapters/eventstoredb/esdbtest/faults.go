package esdbtest

import (
	"maps"

	"google.golang.org/grpc/codes"
)

// An AppendFault makes an append fail with a status that leaves its outcome unknown.
type AppendFault struct {
	Code   codes.Code
	Commit bool // store the events all the same
}

// A ReadFault ends a read after it has sent After events, if it has more to send. With the code OK
// the read looks complete, like one that ran while an append was being indexed.
type ReadFault struct {
	After int
	Code  codes.Code
}

// faults are guarded by the server's mutex. Each is used once, in the order given.
type faults struct {
	appendFaults []AppendFault
	readFaults   []ReadFault
	dropped      chan struct{} // closed and replaced to drop the subscriptions
}

// FailAppends makes the next appends fail.
func (s *Server) FailAppends(faults ...AppendFault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.appendFaults = append(s.appendFaults, faults...)
}

// CutReads cuts short the next reads that are long enough.
func (s *Server) CutReads(faults ...ReadFault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.readFaults = append(s.readFaults, faults...)
}

// PendingFaults counts the faults that no call has met yet.
func (s *Server) PendingFaults() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.appendFaults) + len(s.readFaults)
}

// DropSubscriptions ends every subscription with an error.
func (s *Server) DropSubscriptions() {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.dropped)
	s.dropped = make(chan struct{})
}

// Elect makes a node the leader, or with nil leaves the cluster without one.
// The old leader becomes a follower that never catches up.
func (s *Server) Elect(leader *Node) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.leader != nil {
		s.leader.stale = maps.Clone(s.streams)
	}
	s.leader = leader
}
