package commands

import "sync/atomic"

// following is what a service knows of the leader to which its instance forwards writes.
type following struct {
	now      atomic.Bool
	answered atomic.Int64 // the highest position of an answer that the leader gave
}

// SetFollowing says whether this instance forwards its writes to a leader. While it does,
// [Service.Run] leaves it to the leader to record what comes due.
func (s *Service) SetFollowing(following bool) { s.following.now.Store(following) }

// NoteForwarded takes the position of an answer that the leader gave to a caller of this instance.
// Later reads wait for that position, so that the caller can read its own write here.
func (s *Service) NoteForwarded(position int64) {
	s.pacer.NoteQuick()
	for {
		known := s.following.answered.Load()
		if position <= known || s.following.answered.CompareAndSwap(known, position) {
			return
		}
	}
}
