// Package commands is Couponry's application layer. Each use case is a method
// of [Service], which checks who is asking, runs a rule from package domain and
// answers from the views. HTTP, the console and the broker all call these.
//
// The machinery is in the packages under internal, which know no use case: engine
// writes, history reads stored events back, relay sends them out, audit verifies
// and replays them, and backup copies them. A write is answered only once its
// events are durable in the [Log].
//
// A method fails with a *[domain.Refusal], which is for the caller to read, or
// with the error of its context. Any other error is a bug.
package commands

import (
	"cmp"
	"context"
	"crypto/rand"
	"log/slog"
	"runtime"
	"sync"
	"time"

	"github.com/couponry/couponry/commands/internal/engine"
	"github.com/couponry/couponry/commands/internal/guessing"
	"github.com/couponry/couponry/commands/internal/history"
	"github.com/couponry/couponry/commands/internal/pace"
	"github.com/couponry/couponry/commands/internal/relay"
	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// Config holds what a Service runs on. [New] needs Store and Views, and the other fields may be left
// out. Package adapters/app opens a store and views, and calls New.
type Config struct {
	Store    Store
	Views    *projections.Views
	AdminKey string // the bootstrap key; empty for none

	Outlets  Outlets
	Guesses  GuessLimit
	Logger   *slog.Logger
	Observer Observer
	Now      func() time.Time

	// Expect lists heads that the log is known to have held. If the log lacks one, [Service.Run] fails
	// with [ErrOtherLog] before it changes the views or the store.
	Expect []journal.Head
	// KeepViews makes Run fail in the same way if the log lacks the views' last event. Without KeepViews,
	// such views are rebuilt.
	KeepViews bool
	// Sandbox makes an empty ledger a sandbox, whose clock can be moved. Run fails with [ErrNotSandbox]
	// on any other ledger. Without Sandbox, Run fails with [ErrSandbox] on a sandbox.
	Sandbox bool
}

// An Observer is told what the service does, for metrics. It must not block.
type Observer interface {
	// Command reports one finished command. Its outcome is "ok", "repeat",
	// "error" or a refusal's code.
	Command(name, outcome string, took time.Duration)
	// Batch reports how many commands one append carried.
	Batch(commands int)
}

// A Service is one instance on one ledger.
type Service struct {
	engine  *engine.Engine
	views   *projections.Views
	history history.Reader
	slots   Slots
	relays  *relay.Set
	sandbox sandboxGuard
	guesses *guessing.Throttle
	// reports and analyses bound the slow reads that run at once.
	reports, analyses readSlots
	pacer             *pace.Pacer

	logger       *slog.Logger
	observer     Observer
	clock        func() time.Time
	outlets      Outlets
	adminKeyHash string
	keyCache     sync.Map // a cachedKey for the hash of each good key that has been used

	following following

	draining context.Context
	drain    context.CancelFunc
}

// New returns a service, which refuses as Unavailable until [Service.Run] has caught up with the log.
func New(config Config) *Service {
	s := &Service{
		views:    config.Views,
		logger:   cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
		observer: cmp.Or[Observer](config.Observer, unobserved{}),
		outlets:  config.Outlets,
		clock:    config.Now,
		guesses:  config.Guesses.throttle(),
		reports:  reportSlots(),
		analyses: analysisSlots(),
		pacer:    pace.New(runtime.GOMAXPROCS(0)),
		sandbox:  sandboxGuard{wanted: config.Sandbox, store: config.Store, views: config.Views, expect: config.Expect},
	}
	if s.clock == nil {
		s.clock = time.Now
	}
	if config.AdminKey != "" {
		s.adminKeyHash = hashSecret(config.AdminKey)
	}
	s.outlets.Secret = cmp.Or(s.outlets.Secret, rand.Text())
	s.draining, s.drain = context.WithCancel(context.Background())

	s.engine = engine.New(engine.Config{
		Store: config.Store, Views: config.Views, Logger: s.logger, Now: s.clock,
		Expect: config.Expect, KeepViews: config.KeepViews, OnAppend: s.observer.Batch,
		BeforeReady: s.beforeReady,
	})
	store := storage.Timed(config.Store)
	s.slots = store
	s.history = history.Reader{Log: history.Throttled(store), Views: s.engine}
	s.relays = relay.NewSet(relay.Config{
		Outlets: s.outlets, Log: s.history, Views: s.engine, Slots: store, Logger: s.logger, Now: s.clock,
		DisableWebhook: s.disableWebhook, Sandbox: config.Sandbox,
	})
	return s
}

// Run serves until the context is done, and then answers the commands that it has accepted. It returns
// an error only if the log is unsafe to use: the log is damaged, it is not the expected one, or a
// newer release has written to it.
func (s *Service) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()
	defer s.Drain()

	background.Go(func() { s.sweep(ctx, s.RecordExpiries) })
	background.Go(func() { s.sweep(ctx, s.FinishStops) })
	background.Go(func() { s.sweep(ctx, s.FinishMoves) })
	background.Go(func() { s.sweep(ctx, s.RecordThresholds) })
	return s.runGuarded(ctx)
}

// beforeReady runs once the views have caught up, before the first command.
func (s *Service) beforeReady(ctx context.Context, position int64) error {
	if err := s.sandbox.check(ctx); err != nil {
		return err
	}
	s.sandbox.startedEmpty = position == 0
	return s.relays.PlaceCursors(ctx, position)
}

// Drain ends the long polls, so that a server can stop without waiting for them.
func (s *Service) Drain() { s.drain() }

// Ready refuses as Unavailable until the views have caught up, and whenever the
// log cannot be read, because the views may then be stale.
func (s *Service) Ready() error { return s.engine.Ready() }

// WaitReady returns once the service has first become ready, or with the context's error.
func (s *Service) WaitReady(ctx context.Context) error { return s.engine.WaitReady(ctx) }

// Position returns the position of the last event that this instance has applied.
func (s *Service) Position() int64 { return s.engine.Position() }

// QueueDepth is how many commands wait for the writer.
func (s *Service) QueueDepth() int64 { return s.engine.QueueDepth() }

// ViewLag is how many events the views are known to be behind the log.
func (s *Service) ViewLag() int64 { return s.engine.ViewLag() }

type unobserved struct{}

func (unobserved) Command(string, string, time.Duration) {}
func (unobserved) Batch(int)                             {}
