// Package engine keeps one instance's views in step with the log, and is the only
// code that writes to either. It knows no use case: a command reaches it as a
// [Job], which carries the function that decides it.
//
// One goroutine, the writer, decides jobs in batches. Another, the appender,
// stores a batch's events in one call and only then answers its jobs. The writer
// decides the next batch meanwhile. Stored events that a job needs are fetched by other goroutines.
package engine

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/commands/internal/storage"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// Config holds what an engine runs on. Only Expect and KeepViews may be left out.
type Config struct {
	Store  storage.Store
	Views  *projections.Views
	Logger *slog.Logger
	Now    func() time.Time

	// Expect are heads that the log must still hold.
	Expect []journal.Head
	// KeepViews makes Run fail on views of another log, which it would otherwise rebuild.
	KeepViews bool

	// BeforeReady is called once the views have caught up, before any job is
	// accepted. If it fails, it is called again.
	BeforeReady func(ctx context.Context, position int64) error
	// OnAppend is told how many jobs each append carried. It must not block.
	OnAppend func(jobs int)
}

// An Engine runs jobs and reads on one ledger. Its exported methods are safe for concurrent use.
type Engine struct {
	store       storage.Store
	views       *projections.Views
	logger      *slog.Logger
	clock       func() time.Time
	expected    []journal.Head
	keepViews   bool
	beforeReady func(context.Context, int64) error
	onAppend    func(int)

	queue  *queue
	rivals rivals

	maxCorrection int // in bytes

	fetchers   sync.WaitGroup
	fetchSlots chan struct{}

	toAppend  chan *batch  // from the writer to the appender
	appended  chan error   // the result of each
	nextBatch atomic.Int64 // how many jobs are in the batch behind the one being appended

	started     chan struct{} // closed once the views have first caught up
	ready       atomic.Bool   // whether the last attempt to catch up succeeded
	logPosition atomic.Int64  // the furthest position that the log is known to have reached
	mayBeBehind atomic.Bool   // the log may hold events beyond logPosition
	wakeUp      chan struct{} // tells the writer that one of those two has changed
	rest        rest

	mustFinishRebuild atomic.Bool // asks the writer to finish the background rebuild
	rebuildFinished   chan error  // the writer's reply
	lastRepairError   string      // keeps the writer from logging the same failure again
}

// New returns an engine, which refuses as Unavailable until [Engine.Run] has caught up with the log.
func New(config Config) *Engine {
	return &Engine{
		store: storage.Timed(config.Store), views: config.Views, logger: config.Logger, clock: config.Now,
		expected: config.Expect, keepViews: config.KeepViews, beforeReady: config.BeforeReady, onAppend: config.OnAppend,

		maxCorrection:   correctionLimit(config.Store),
		queue:           newQueue(),
		fetchSlots:      make(chan struct{}, maxFetchers),
		rivals:          newRivals(config.Store),
		toAppend:        make(chan *batch, 1),
		appended:        make(chan error, 1),
		started:         make(chan struct{}),
		rebuildFinished: make(chan error, 1),
		wakeUp:          make(chan struct{}, 1),
	}
}

// Run serves until the context is done, and then answers the jobs that it has
// accepted. It returns an error only for a log that it must not write to, or for views that it cannot write.
func (e *Engine) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()
	defer close(e.toAppend)
	background.Go(func() { e.follow(ctx) })
	background.Go(func() { e.rebuildInBackground(ctx) })
	background.Go(func() { e.appendBatches(context.WithoutCancel(ctx)) })
	return e.write(ctx)
}

// Ready refuses as Unavailable until the views have caught up, and whenever the log cannot be read.
func (e *Engine) Ready() error {
	if e.ready.Load() {
		return nil
	}
	if status := e.views.Rebuilding(); status.StopsBilling {
		return status.Refusal()
	}
	return unavailable("this instance is catching up with the ledger, or cannot reach its store")
}

// WaitReady returns once the engine has first become ready, or with the context's error.
func (e *Engine) WaitReady(ctx context.Context) error {
	select {
	case <-e.started:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Position is that of the last event that readers can see.
func (e *Engine) Position() int64 { return e.views.Position() }

// QueueDepth is how many jobs wait for the append under way, decided or not.
func (e *Engine) QueueDepth() int64 { return e.nextBatch.Load() + int64(e.queue.length()) }

// ViewLag is how many events the views are known to be behind the log.
func (e *Engine) ViewLag() int64 { return max(0, e.logPosition.Load()-e.Position()) }
