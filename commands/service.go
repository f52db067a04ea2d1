// Package commands is Couponry's application layer. Each use case is a method
// of [Service], which checks who is asking, runs a rule from package domain and
// answers from the views. HTTP, the console and the broker all call these.
//
// Every write goes through one writer goroutine, which decides a batch of
// commands, appends their events to the [Log] in one call, and only then replies.
//
// A method fails with a *[domain.Refusal], which is for the caller to read, or
// with the error of its context. Any other error is a bug.
package commands

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"log/slog"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// Config holds what a Service runs on. Those after AdminKey may be left out.
type Config struct {
	Store    Store
	Views    *projections.Views
	AdminKey string // the bootstrap key; empty for none

	Outlets  Outlets
	Logger   *slog.Logger
	Observer Observer
	Now      func() time.Time

	// Expect are heads that the log held before. If it lacks one, [Service.Run]
	// fails with [ErrOtherLog] before it changes the views or the store.
	Expect []journal.Head
	// KeepViews makes it fail in the same way if the log lacks the views' last
	// event. Otherwise such views are rebuilt.
	KeepViews bool
}

// A Service is one instance on one ledger.
type Service struct {
	store        Store
	views        *projections.Views
	writer       *writer
	logger       *slog.Logger
	observer     Observer
	clock        func() time.Time
	adminKeyHash string
	admitted     sync.Map // an admission for the hash of each good key that has been used
	outlets      Outlets
	keepViews    bool
	expected     []journal.Head
	relays       sync.Map // those that run here, by name

	draining context.Context
	drain    context.CancelFunc
}

// New returns a service, which refuses as Unavailable until [Service.Run] has caught up with the log.
func New(config Config) *Service {
	s := &Service{
		store:     timedStore{config.Store},
		views:     config.Views,
		logger:    cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
		observer:  cmp.Or[Observer](config.Observer, unobserved{}),
		outlets:   config.Outlets,
		clock:     config.Now,
		expected:  config.Expect,
		keepViews: config.KeepViews,
	}
	if s.clock == nil {
		s.clock = time.Now
	}
	if config.AdminKey != "" {
		s.adminKeyHash = hashSecret(config.AdminKey)
	}
	s.outlets.Secret = cmp.Or(s.outlets.Secret, rand.Text())
	s.draining, s.drain = context.WithCancel(context.Background())
	s.writer = newWriter(s, config.Store)
	return s
}

// Run serves until the context is done, and then answers the commands that it
// has accepted. It returns an error only for a log that it must not go on with:
// a damaged one, one that was not expected, or one that a newer release has written to.
func (s *Service) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()
	defer s.Drain()

	background.Go(func() { s.writer.follow(ctx) })
	background.Go(func() { s.sweep(ctx) })
	return s.writer.run(ctx)
}

// Drain ends the long polls, so that a server can stop without waiting for them.
func (s *Service) Drain() { s.drain() }

// Ready refuses as Unavailable until the views have caught up, and whenever the
// log cannot be read, because the views may then be stale without our knowing.
func (s *Service) Ready() error {
	if !s.writer.current.Load() {
		return unavailable("this instance is catching up with the ledger, or cannot reach its store")
	}
	return nil
}

// WaitReady returns once the service has first become ready, or with the context's error.
func (s *Service) WaitReady(ctx context.Context) error {
	select {
	case <-s.writer.started:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Position is that of the last event that this instance has applied.
func (s *Service) Position() int64 { return s.views.Position() }

// QueueDepth is how many commands wait for the writer.
func (s *Service) QueueDepth() int64 { return int64(len(s.writer.queue)) }

// ViewLag is how many events the views are known to be behind the log.
func (s *Service) ViewLag() int64 { return max(0, s.writer.heard.Load()-s.Position()) }

// maxSkew is how far the clock may be behind the ledger and still be taken for
// ordinary drift between instances.
const maxSkew = time.Minute

// now is the time of a decision on a snapshot. Drift does not make it run
// backwards. A larger gap is a clock being corrected, and is followed, lest one
// wrong reading hold the ledger in the future.
func (s *Service) now(snapshot *projections.Snapshot) time.Time {
	now := s.clock().UTC().Truncate(time.Microsecond)
	if last := snapshot.Time(); now.Before(last) && last.Sub(now) < maxSkew {
		return last
	}
	return now
}

func (s *Service) env(snapshot *projections.Snapshot, actor domain.Actor) domain.Env {
	return domain.Env{Now: s.now(snapshot), Actor: actor, NewID: newID}
}

func newUUID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

func newID(prefix string) string {
	id := newUUID()
	return prefix + hex.EncodeToString(id[:])
}

func unavailable(why string) error {
	return domain.Refuse(domain.Unavailable, "%s; try again shortly, with the same invoice id or Idempotency-Key", why)
}

type unobserved struct{}

func (unobserved) Command(string, string, time.Duration) {}
func (unobserved) Batch(int)                             {}
