package esdbtest

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
)

// defaultAppendSize is the server's default through version 25.0.
const defaultAppendSize = 1 << 20

// An Event is stored as a read returns it.
type Event = *streams.ReadResp_ReadEvent_RecordedEvent

type streamsService struct {
	streams.UnimplementedStreamsServer
	*Node
}

// Append on a follower is forwarded to the leader, unless the call forbids that.
func (n streamsService) Append(call streams.Streams_AppendServer) error {
	first, err := call.Recv()
	if err != nil {
		return err
	}
	options := first.GetOptions()
	if options.GetExpectedStreamRevision() == nil {
		return status.Error(codes.InvalidArgument, "an append needs an expected revision")
	}
	events, err := receive(call, options, n.server.maxAppendSize)
	if err != nil {
		return err
	}
	if err := n.admit(call); err != nil {
		return err
	}
	reply, err := n.server.commit(options, events)
	if err == nil && reply.after != nil {
		err = awaitCommit(call.Context(), reply.after)
	}
	if err != nil {
		return err
	}
	return call.SendAndClose(reply.response)
}

// A reply is the answer to an append. If it has a channel, it is sent once that is closed.
type reply struct {
	response *streams.AppendResp
	after    <-chan struct{}
}

func receive(call streams.Streams_AppendServer, options *streams.AppendReq_Options, maxAppendSize int) (events []Event, _ error) {
	for size := 0; ; {
		request, err := call.Recv()
		if errors.Is(err, io.EOF) {
			return events, nil
		} else if err != nil {
			return nil, err
		}
		proposed := request.GetProposedMessage()
		system := proposed.GetMetadata()
		if system["type"] == "" || system["content-type"] == "" {
			return nil, status.Error(codes.InvalidArgument, "an event needs a type and a content type")
		}
		if size += len(proposed.Data) + len(proposed.CustomMetadata) + 2*len(system["type"]); size > maxAppendSize {
			return nil, status.Error(codes.InvalidArgument, "the append is over the maximum size")
		}
		system["created"] = ticksAt(time.Now())
		events = append(events, &streams.ReadResp_ReadEvent_RecordedEvent{
			Id: proposed.Id, StreamIdentifier: options.StreamIdentifier,
			Metadata: system, CustomMetadata: proposed.CustomMetadata, Data: proposed.Data,
		})
	}
}

func (s *Server) commit(options *streams.AppendReq_Options, events []Event) (reply, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.appendFaults) == 0 {
		return s.store(options, events), nil
	}
	fault := s.appendFaults[0]
	s.appendFaults = s.appendFaults[1:]
	if fault.Commit {
		s.store(options, events)
	}
	return reply{}, status.Error(fault.Code, "an injected fault")
}

func (s *Server) store(options *streams.AppendReq_Options, events []Event) reply {
	name := string(options.GetStreamIdentifier().GetStreamName())
	stream, deleted := s.streams[name], softDeleted(s.streams, name)
	at := len(stream)
	switch expected := options.ExpectedStreamRevision.(type) {
	case *streams.AppendReq_Options_NoStream:
		if !deleted {
			at = 0
		}
	case *streams.AppendReq_Options_Revision:
		at = int(expected.Revision) + 1
	}
	end := at + len(events)
	success := reply{response: &streams.AppendResp{Result: &streams.AppendResp_Success_{Success: &streams.AppendResp_Success{
		CurrentRevisionOption: &streams.AppendResp_Success_CurrentRevision{CurrentRevision: uint64(end - 1)},
	}}}}

	switch {
	case at == len(stream):
		for i, event := range events {
			event.StreamRevision = uint64(at + i)
		}
		s.streams[name] = append(stream, events...)
		if deleted {
			s.setMetadata(name, truncateBefore(int64(at)))
		}
		if s.hold != nil {
			success.after = s.hold.released
		}
		s.wakeSubscribers()
		return success
	case end <= len(stream) && slices.EqualFunc(stream[at:end], events, func(a, b Event) bool { return proto.Equal(a.Id, b.Id) }):
		// A repeat succeeds without writing. Only the ids are compared.
		if end <= len(s.indexed()[name]) {
			return success
		}
		// One that comes before the first send is indexed is dropped, and times out.
		s.refusals++
		return reply{after: make(chan struct{})}
	}
	// A conflict is an answer and not a gRPC error. It does not wait for the winner to be indexed.
	s.refusals++
	return reply{response: &streams.AppendResp{Result: &streams.AppendResp_WrongExpectedVersion_{WrongExpectedVersion: &streams.AppendResp_WrongExpectedVersion{}}}}
}
