package esdbtest

import (
	"maps"
	"slices"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Streams lists, sorted, the streams that have events.
func (s *Server) Streams() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Sorted(maps.Keys(s.streams))
}

// Events returns what the leader keeps of a stream.
func (s *Server) Events(stream string) []Event {
	s.mu.Lock()
	defer s.mu.Unlock()
	return kept(s.streams, stream)
}

// visible returns what this node shows of a stream, and a channel that tells when
// to look again. A stream that is truncated to nothing exists, and a soft-deleted one does not.
func (n *Node) visible(name string) (_ []Event, exists bool, _ <-chan struct{}) {
	s := n.server
	s.mu.Lock()
	defer s.mu.Unlock()
	all := s.indexed()
	if s.leader != n {
		all = n.stale
	}
	return kept(all, name), len(all[name]) > 0 && !softDeleted(all, name), s.grown
}

// from drops the events before a revision.
func from(events []Event, revision uint64) []Event {
	if len(events) == 0 || revision < events[0].StreamRevision {
		return events
	}
	return events[min(revision-events[0].StreamRevision, uint64(len(events))):]
}

func (n streamsService) Read(request *streams.ReadReq, call streams.Streams_ReadServer) error {
	if err := n.admit(call); err != nil {
		return err
	}
	options := request.GetOptions()
	start := options.GetStream()
	backwards := options.GetReadDirection() == streams.ReadReq_Options_Backwards
	subscribing := options.GetSubscription() != nil
	if start == nil || (backwards || subscribing) != (start.GetEnd() != nil) {
		return status.Error(codes.Unimplemented, "the double reads one stream, and starts at its end just to go backwards or to subscribe")
	}
	name := string(start.GetStreamIdentifier().GetStreamName())
	if subscribing {
		return n.subscribe(name, call)
	}

	events, exists, _ := n.visible(name)
	if !exists {
		return call.Send(&streams.ReadResp{Content: &streams.ReadResp_StreamNotFound_{
			StreamNotFound: &streams.ReadResp_StreamNotFound{StreamIdentifier: start.StreamIdentifier},
		}})
	}
	events = from(events, start.GetRevision())
	count := int(min(options.GetCount(), uint64(len(events))))
	if backwards {
		events = slices.Clone(events[len(events)-count:])
		slices.Reverse(events)
	}
	count, cut := n.server.cut(count)
	if err := send(call, events[:count]); err != nil {
		return err
	}
	return cut
}

// cut returns how many of a read's events to send, and how to end it.
func (s *Server) cut(count int) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.readFaults) == 0 || count <= s.readFaults[0].After {
		return count, nil
	}
	fault := s.readFaults[0]
	s.readFaults = s.readFaults[1:]
	return fault.After, status.Error(fault.Code, "an injected fault")
}

func (n *Node) subscribe(name string, call streams.Streams_ReadServer) error {
	n.server.mu.Lock()
	next, dropped := uint64(len(n.server.indexed()[name])), n.server.dropped
	n.server.mu.Unlock()
	err := call.Send(&streams.ReadResp{Content: &streams.ReadResp_Confirmation{Confirmation: &streams.ReadResp_SubscriptionConfirmation{}}})
	for err == nil {
		events, _, grown := n.visible(name)
		if events = from(events, next); len(events) > 0 {
			next = events[len(events)-1].StreamRevision + 1
			if err := send(call, events); err != nil {
				return err
			}
			// The server may say this any number of times.
			err = call.Send(&streams.ReadResp{Content: &streams.ReadResp_CaughtUp_{CaughtUp: &streams.ReadResp_CaughtUp{}}})
		}
		select {
		case <-grown:
		case <-dropped:
			return status.Error(codes.Aborted, "an injected fault")
		case <-call.Context().Done():
			return call.Context().Err()
		}
	}
	return err
}

func send(call streams.Streams_ReadServer, events []Event) error {
	for _, event := range events {
		if err := call.Send(&streams.ReadResp{Content: &streams.ReadResp_Event{Event: &streams.ReadResp_ReadEvent{Event: event}}}); err != nil {
			return err
		}
	}
	return nil
}
