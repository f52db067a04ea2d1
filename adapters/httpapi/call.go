package httpapi

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

const (
	jsonType    = "application/json"
	problemType = "application/problem+json"

	maxRequestID = 128
	// writeTimeout starts with each write, so that slow work is not mistaken for a slow reader.
	writeTimeout = 30 * time.Second
)

// A call is one request being served.
type call struct {
	*api
	ctx    context.Context
	w      http.ResponseWriter
	r      *http.Request
	caller commands.Caller
	ids    []string // the values in the path, in order
	held   int64    // of the budget for bodies
	status int      // 0 until the answer has begun
	quiet  bool     // logged at debug level only

	refusal   domain.RefusalCode // that the leader answered with
	forwarded *forwarded         // if set, there is no w
}

// exchange does what every request needs: an id, a problem for its error, and a line in the log.
func (a *api) exchange(serve func(*call) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		c := &call{api: a, ctx: r.Context(), w: w, r: r, caller: commands.Caller{RequestID: RequestID(r)}}
		w.Header().Set("X-Request-Id", c.caller.RequestID)
		err := c.guarded(serve)
		a.bodies.release(c.held)

		begun := c.status != 0
		if err != nil && !begun {
			c.refuse(err)
		}
		c.log(err, time.Since(began))
		if err != nil && begun {
			panic(http.ErrAbortHandler) // half an answer must not pass for a whole one
		}
	})
}

func (c *call) guarded(serve func(*call) error) (err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = fmt.Errorf("panic: %v\n%s", recovered, debug.Stack())
		}
	}()
	return serve(c)
}

// RequestID returns the caller's X-Request-Id if it is short and plain, and otherwise a new one.
func RequestID(r *http.Request) string {
	id := r.Header.Get("X-Request-Id")
	if id == "" || len(id) > maxRequestID || strings.ContainsFunc(id, func(c rune) bool { return c <= ' ' || c > '~' }) {
		return "req_" + rand.Text()[:16]
	}
	return id
}

// log names the route and not the path, which can hold a promotion code.
func (c *call) log(err error, took time.Duration) {
	level := slog.LevelInfo
	attributes := append(make([]slog.Attr, 0, 6),
		slog.String("request_id", c.caller.RequestID), slog.String("route", c.r.Pattern), slog.String("actor", c.caller.ID),
		slog.Int("status", c.status), slog.Int64("micros", took.Microseconds()))
	switch code := cmp.Or(domain.CodeOf(err), c.refusal); {
	case c.quiet:
		level = slog.LevelDebug
	case code != "":
		attributes = append(attributes, slog.String("code", string(code)))
	case err != nil:
		if attributes = append(attributes, slog.String("error", err.Error())); c.ctx.Err() == nil {
			level = slog.LevelError
		}
	}
	c.logger.LogAttrs(c.ctx, level, "request", attributes...)
}

func (c *call) authenticate() (err error) {
	header := c.r.Header
	secret := header.Get("X-Api-Key")
	if scheme, token, _ := strings.Cut(header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		secret = strings.TrimSpace(token)
	}
	if c.caller.Actor, err = c.service.Authenticate(c.ctx, secret); err != nil {
		return err
	}
	c.caller.IdempotencyKey = header.Get("Idempotency-Key")
	if text := header.Get("Ledger-Min-Position"); text != "" {
		if c.caller.MinPosition, err = strconv.ParseInt(text, 10, 64); err != nil || c.caller.MinPosition < 0 {
			return domain.InvalidField("Ledger-Min-Position", "must be the Ledger-Position of an earlier answer")
		}
	}
	return nil
}

func (c *call) readPath(names []string) error {
	for _, name := range names {
		id := c.r.PathValue(name)
		if !utf8.ValidString(id) {
			return domain.InvalidField(name, "in the path must be percent-encoded UTF-8")
		}
		c.ids = append(c.ids, id)
	}
	return nil
}

// Every answer shares these values of headers, so nothing may change them.
var noStore, noSniff = []string{"no-store"}, []string{"nosniff"}

// begin sends the status and the headers that every answer has.
func (c *call) begin(status int, outcome commands.Outcome, contentType string) {
	header := c.w.Header()
	header.Set("Content-Type", contentType)
	header["Cache-Control"], header["X-Content-Type-Options"] = noStore, noSniff
	header.Set("Ledger-Position", strconv.FormatInt(outcome.Position, 10))
	if outcome.Replayed {
		header.Set("Idempotent-Replayed", "true")
	}
	c.status = status
	c.w.WriteHeader(status)
}

// Write sends part of an answer that has begun.
func (c *call) Write(p []byte) (int, error) {
	// A test's recorder has no deadline to set.
	_ = http.NewResponseController(c.w).SetWriteDeadline(time.Now().Add(writeTimeout))
	return c.w.Write(p)
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func (c *call) reply(status int, outcome commands.Outcome, value any) error {
	return c.send(status, outcome, jsonType, value)
}

func (c *call) send(status int, outcome commands.Outcome, contentType string, value any) error {
	buffer := buffers.Get().(*bytes.Buffer)
	defer func() {
		if buffer.Reset(); buffer.Cap() <= 64<<10 {
			buffers.Put(buffer)
		}
	}()
	if err := wire.Encode(buffer, value); err != nil {
		return err
	}
	if f := c.forwarded; f != nil {
		f.reply.Status, f.reply.Outcome, f.reply.Body = status, outcome, bytes.Clone(buffer.Bytes())
		return nil
	}
	c.w.Header().Set("Content-Length", strconv.Itoa(buffer.Len()))
	c.begin(status, outcome, contentType)
	_, err := c.Write(buffer.Bytes())
	return err
}

func (c *call) refuse(err error) {
	problem, retryAfter := wire.ErrorOf(err), int64(1)
	if refusal, ok := errors.AsType[*domain.Refusal](err); ok && problem.Status == http.StatusTooManyRequests {
		retryAfter = int64((refusal.RetryAfter + time.Second - 1) / time.Second)
	}
	if f := c.forwarded; f != nil {
		f.reply.Refusal, f.reply.RetryAfter = problem.Code, retryAfter
	} else {
		c.advise(problem.Status, retryAfter)
	}
	// If this fails too, the caller has gone and there is nobody left to tell.
	_ = c.send(problem.Status, commands.Outcome{Position: c.service.Position()}, problemType, problem)
}

// advise sets the header that tells a refused caller what to do next.
func (c *call) advise(status int, retryAfter int64) {
	switch status {
	case http.StatusUnauthorized:
		c.w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		c.w.Header().Set("Retry-After", strconv.FormatInt(retryAfter, 10))
	}
}
