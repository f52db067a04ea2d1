package httpapi

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/domain"
)

const (
	maxBody     = 1 << 20
	maxBulkBody = 32 << 20

	// bodyBudget bounds the large bodies held at once; past it, they are shed.
	bodyBudget = 96 << 20
	// freeBytes of each body are outside the budget, so that ordinary requests
	// get through however many large ones there are.
	freeBytes = 8 << 10
)

// A budget counts the bytes of request bodies in memory.
type budget struct{ used atomic.Int64 }

func (b *budget) acquire(n int64) bool {
	if b.used.Add(n) > bodyBudget {
		b.release(n)
		return false
	}
	return true
}

func (b *budget) release(n int64) { b.used.Add(-n) }

func errTooManyBodies() error {
	return domain.Refuse(domain.Unavailable, "too many large requests are in progress; try again shortly")
}

// body reads the whole body. Its buffer grows with what has arrived, not with
// what Content-Length promises, so a slow client holds little.
func (c *call) body(limit int64) ([]byte, error) {
	if c.forwarded != nil {
		return c.forwardedBody()
	}
	tooLarge := func() error {
		return domain.Refuse(domain.TooLarge, "the body is over the limit of %d MiB; send less at a time", limit>>20)
	}
	most := limit
	if c.r.ContentLength > limit {
		c.discard()
		return nil, tooLarge()
	} else if c.r.ContentLength >= 0 {
		most = c.r.ContentLength
	}
	data := make([]byte, 0, min(most+1, freeBytes))
	for {
		n, err := c.r.Body.Read(data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case int64(len(data)) > limit:
			c.discard()
			return nil, tooLarge()
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, domain.Refuse(domain.Malformed, "the body stopped arriving after %d bytes", len(data))
		case len(data) == cap(data):
			more := min(int64(len(data)), most+1-int64(len(data)))
			if !c.bodies.acquire(more) {
				c.discard()
				return nil, errTooManyBodies()
			}
			c.held += more
			data = append(make([]byte, 0, int64(len(data))+more), data...)
		}
	}
}

// discard reads on for a moment without keeping anything. Many clients read no
// answer until they have sent all, and would see a reset instead of the refusal.
func (c *call) discard() {
	if c.r.Header.Get("Expect") == "" && http.NewResponseController(c.w).SetReadDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = io.CopyN(io.Discard, c.r.Body, 2*maxBulkBody)
	}
}

func bodyOf[T any](c *call) (request T, err error) {
	if c.r.URL.RawQuery != "" {
		if _, err := queryOf[none](c); err != nil {
			return request, err
		}
	}
	data, err := c.body(maxBody)
	if err != nil {
		return request, err
	}
	return wire.Decode[T](data)
}

func queryOf[T any](c *call) (query T, err error) {
	values, err := parametersOf(c)
	if err != nil {
		return query, err
	}
	return wire.DecodeQuery[T](values)
}

func parametersOf(c *call) (url.Values, error) {
	values, err := url.ParseQuery(c.r.URL.RawQuery)
	if err != nil {
		return nil, domain.Refuse(domain.Malformed, "the query string cannot be read: %v", err)
	}
	return values, nil
}
