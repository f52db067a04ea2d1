package leader

import (
	"context"
	"crypto/rand"
	"errors"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// A Request is a write as its caller sent it. Only the instance that runs it parses it.
type Request struct {
	// Route names the operation, and IDs are the values in its path.
	Route string
	IDs   []string
	Query string
	Body  []byte
	// Caller has been authenticated. The API key itself is not forwarded.
	Caller commands.Caller
	// HasID says that the body has an id, such as an invoice's, which makes the write act only once.
	HasID bool
	// Traceparent and Tracestate are the request's W3C trace context, if it has one.
	Traceparent, Tracestate string
}

// A Reply is the answer to a [Request], as the caller will get it.
type Reply struct {
	Status int
	Body   []byte
	commands.Outcome
	// Refusal and RetryAfter, in seconds, are set for a problem.
	Refusal    domain.RefusalCode
	RetryAfter int64
	// Final says that the ledger now holds the request's key or id, so that no copy of the request can change anything.
	Final bool
}

// A Handler runs a write on this instance. It must not forward it, so a request cannot go round in a loop.
type Handler func(context.Context, Request) Reply

// Following reports whether [Node.Write] would forward a write now. A nil node never would.
func (n *Node) Following() bool {
	if n == nil {
		return false
	}
	l := n.link.Load()
	return l != nil && l.takesRequests() && n.config.Service.Ready() == nil
}

// Write has the leader run a write. If the leader cannot be reached, it runs the write on this instance.
// It refuses as Unavailable if the leader may or may not have recorded the write.
func (n *Node) Write(ctx context.Context, r Request) (Reply, error) {
	l := n.link.Load()
	switch {
	case l == nil:
		return n.serve(ctx, r), nil
	case r.HasID || r.Caller.IdempotencyKey != "":
		return n.forward(ctx, l, r)
	}
	// The key lets this instance run the write again if the leader's reply is lost.
	r.Caller.IdempotencyKey = "forwarded_" + rand.Text()
	reply, err := n.forward(ctx, l, r)
	reply.Replayed = false // the caller sent it only once
	return reply, err
}

// forward is for a write that acts only once, however often it is run.
func (n *Node) forward(ctx context.Context, l *link, r Request) (Reply, error) {
	// What the write reads before its decision must not be older than what it would read here.
	r.Caller.MinPosition = max(r.Caller.MinPosition, n.config.Service.Position())
	reply, err := l.call(ctx, r)
	switch {
	case err == nil:
		n.answered.Add(1)
		n.config.Service.NoteForwarded(reply.Position)
		return reply, nil
	case errors.Is(err, errDeclined):
		n.declined.Add(1)
		return n.serve(ctx, r), nil
	case !errors.Is(err, errLost):
		return Reply{}, err
	}
	n.lost.Add(1)
	// The leader may have run its copy, or may still do so. So a refusal is not passed on, because that copy might yet succeed.
	if reply := n.serve(ctx, r); reply.Final {
		return reply, nil
	}
	return Reply{}, domain.Refuse(domain.Unavailable,
		"the leading instance did not answer, and this request may or may not have been recorded; try again shortly, with the same invoice id or Idempotency-Key")
}
