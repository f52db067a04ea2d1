package httpapi

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/leader"
)

// A forwarded write is one that the call runs for a [leader.Node]. Its body and its reply are in memory.
type forwarded struct {
	body  []byte
	reply leader.Reply
}

// withOwnID marks a write whose body has an id, which makes it act only once.
func (r route) withOwnID() route {
	r.ownID = true
	return r
}

// notForwarded keeps a write on the instance that took it.
func (r route) notForwarded() route {
	r.forwards = false
	return r
}

// noneForwarded is for routes that depend on their instance's flags, or call other systems.
func noneForwarded(routes []route) []route {
	for i := range routes {
		routes[i] = routes[i].notForwarded()
	}
	return routes
}

// forward passes a write on to the leader, and the leader's answer back. It parses neither.
func (c *call) forward(r route) (err error) {
	request := leader.Request{
		Route: r.id, IDs: c.ids, Query: c.r.URL.RawQuery, Caller: c.caller, HasID: r.ownID,
		Traceparent: c.r.Header.Get("Traceparent"), Tracestate: c.r.Header.Get("Tracestate"),
	}
	if r.body != nil {
		if request.Body, err = c.body(maxBody); err != nil {
			return err
		}
	}
	reply, err := c.node.Write(c.ctx, request)
	if err != nil {
		return err
	}
	contentType := jsonType
	if c.refusal = reply.Refusal; c.refusal != "" {
		contentType = problemType
		c.advise(reply.Status, reply.RetryAfter)
	}
	c.w.Header().Set("Content-Length", strconv.Itoa(len(reply.Body)))
	c.begin(reply.Status, reply.Outcome, contentType)
	_, err = c.Write(reply.Body)
	return err
}

// runForwarded is a [leader.Handler]. The instance that took the request has checked its key, and logs it.
func (a *api) runForwarded(ctx context.Context, request leader.Request) leader.Reply {
	r, known := a.forwardable[request.Route]
	c := &call{
		api: a, ctx: ctx, r: &http.Request{Method: r.method, URL: &url.URL{RawQuery: request.Query}},
		caller: request.Caller, ids: request.IDs, forwarded: &forwarded{body: request.Body},
	}
	err := c.guarded(func(c *call) error {
		if !known {
			return domain.Refuse(domain.Unavailable, "the leading instance runs another build, which lacks this route; try again shortly")
		}
		return r.serve(c)
	})
	a.bodies.release(c.held)
	reply := &c.forwarded.reply
	reply.Final = err == nil && (reply.Recorded || r.ownID)
	if err != nil {
		c.refuse(err)
		if domain.CodeOf(err) == "" && ctx.Err() == nil {
			a.logger.ErrorContext(ctx, "a forwarded write failed", "request_id", c.caller.RequestID, "error", err)
		}
	}
	return *reply
}

// forwardedBody counts the body against this instance's budget too, because it is decoded here.
func (c *call) forwardedBody() ([]byte, error) {
	if over := int64(len(c.forwarded.body) - freeBytes); over > 0 {
		if !c.bodies.acquire(over) {
			return nil, errTooManyBodies()
		}
		c.held += over
	}
	return c.forwarded.body, nil
}
