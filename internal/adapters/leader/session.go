package leader

import (
	"context"
	"crypto/tls"
	"net"
	"sync"
	"time"
)

const (
	// followerSilence is shorter than leaderSilence. So a leader that wakes from a pause drops
	// the requests that its follower has given up on.
	followerSilence = leaderSilence - 2*heartbeatInterval
	// keptWorkers is how many goroutines a session keeps, so that their stacks need not grow again for each request.
	keptWorkers = 64
)

// A session is a leader's connection to one follower. It is also the context of that follower's requests.
type session struct {
	context.Context
	cancel context.CancelFunc
	stream *stream[Reply, Request]
}

// Err looks at the clock itself. After a pause of the whole process, the writer may
// get to a request before any timer has fired.
func (s session) Err() error {
	if s.stream.isSilent(time.Now()) {
		s.cancel()
	}
	return s.Context.Err()
}

// Accept runs the writes that a follower sends on a connection, until the connection ends. It
// closes the connection. A node that has lost the lease goes on until its followers leave it.
func (n *Node) Accept(conn net.Conn) {
	if !n.admit() {
		conn.Close()
		return
	}
	defer n.connections.Done()
	brief, cancel := context.WithTimeout(n.open, dialTimeout)
	secured, err := secure(brief, conn, tls.Server, n.config.Secret, n.id)
	if cancel(); err != nil {
		return // the follower logs why
	}

	s := session{stream: newStream[Reply, Request](secured, followerSilence)}
	s.Context, s.cancel = context.WithCancel(n.open)
	var running sync.WaitGroup
	defer running.Wait()
	defer s.cancel()
	running.Go(func() {
		select {
		case <-n.stopping:
			s.stream.leave()
		case <-s.Done():
		}
	})
	idle := make(chan item[Request])
	defer close(idle)
	for range keptWorkers {
		running.Go(func() {
			for it := range idle {
				n.answer(s, it)
			}
		})
	}
	// No request waits for another here. The writer's queue bounds them, and shares its time between their callers.
	s.stream.run(s, func(m message[Request]) {
		for _, it := range m.Items {
			select {
			case idle <- it:
			default:
				running.Go(func() { n.answer(s, it) })
			}
		}
	})
}

func (n *Node) admit() bool {
	n.admitting.Lock()
	defer n.admitting.Unlock()
	if isClosed(n.stopping) {
		return false
	}
	n.connections.Add(1)
	return true
}

func (n *Node) answer(s session, request item[Request]) {
	reply := item[Reply]{Number: request.Number, Declined: n.config.Service.Ready() != nil}
	if !reply.Declined {
		ctx, end := n.config.Tracer.Start(s, "forwarded write", request.Value.Traceparent, request.Value.Tracestate)
		reply.Value = n.serve(ctx, request.Value)
		end()
	}
	if s.Err() == nil {
		s.stream.send(reply, len(reply.Value.Body))
	}
}
