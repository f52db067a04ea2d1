package api

import (
	"context"
	"strings"
	"sync"

	"golang.org/x/time/rate"
)

// These rates, in requests a second, stay under Stripe's limits, which the merchant's own calls share.
// Stripe allows 25 for an endpoint, 100 in all for a live account, and 25 in all for a sandbox.
const (
	endpointRate = 20
	liveRate     = 60
	sandboxRate  = 20
	burst        = 4
)

// A pace spaces requests out.
type pace struct {
	all       *rate.Limiter
	mu        sync.Mutex
	endpoints map[string]*rate.Limiter
}

// KeepPace makes the client stay under Stripe's rate limits. Call it before the first request.
func (c *Client) KeepPace() {
	all := rate.Limit(sandboxRate)
	if c.Livemode() {
		all = liveRate
	}
	c.pace = &pace{all: rate.NewLimiter(all, burst), endpoints: map[string]*rate.Limiter{}}
}

// Livemode reports whether the key is anything other than a sandbox's.
func (c *Client) Livemode() bool { return IsLiveKey(c.key) }

// IsLiveKey is [Client.Livemode] for a key.
func IsLiveKey(key string) bool {
	_, rest, _ := strings.Cut(key, "_")
	return !strings.HasPrefix(rest, "test_")
}

func (p *pace) wait(ctx context.Context, r Request) error {
	if p == nil {
		return nil
	}
	if err := p.endpoint(r).Wait(ctx); err != nil {
		return err
	}
	return p.all.Wait(ctx)
}

func (p *pace) endpoint(r Request) *rate.Limiter {
	segments := strings.Split(r.Path, "/") // as in /v1/invoices/ID/lines
	if len(segments) > 3 {
		segments[3] = "ID"
	}
	name := r.Method + strings.Join(segments, "/")
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.endpoints[name] == nil {
		p.endpoints[name] = rate.NewLimiter(endpointRate, burst)
	}
	return p.endpoints[name]
}
