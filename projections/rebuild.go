package projections

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/projections/kv"
	"github.com/couponry/couponry/internal/projections/memory"
	"github.com/couponry/couponry/projections/internal/tables"
)

const (
	// rebuildStep is how many events a rebuild applies before it makes its progress outlast a crash.
	rebuildStep = 250_000
	// backgroundBytes keeps a background transaction small, because the writer's next one waits while it is stored.
	backgroundBytes = 1 << 20
)

// A rebuild fills the stale views from the log while the writer keeps the others current.
//
// A fold must see the views that it uses as they stood at each event. So the rebuild
// folds those again too, into scratch rows that lie in the same store. The stale views'
// own rows go straight to their place, where nobody reads them until the rebuild is done.
// The rebuild's position is stored with each of its transactions, so it resumes after a crash.
type rebuild struct {
	stale   viewSet
	owners  map[*tables.Space]*view // of the stale views' tables
	reached atomic.Int64
	step    int64

	running sync.Mutex
	side    *Views // the stale views and the scratch rows
}

// prepareRebuild returns nil if no view is stale. Unless it can resume an earlier rebuild,
// it first removes the rows of the stale views, and of tables that this release does not have.
func (v *Views) prepareRebuild(store kv.Store, s *Snapshot) *rebuild {
	stale, noted := s.staleViews()
	if s.db.Release(); !noted && s.db.Err() == nil {
		notes := tables.NewSession(nil)
		noteStale(notes, stale)
		s.db.Fail(store.Write(kv.Batch{Drop: tables.RangesOutside(stale.others().spaces()), Changes: notes.Changes(), Head: s.head}))
	}
	if len(stale) == 0 || s.db.Err() != nil {
		return nil
	}
	r := &rebuild{stale: stale, owners: map[*tables.Space]*view{}, step: rebuildStep}
	for _, owner := range stale {
		for _, space := range (viewSet{owner}).spaces() {
			r.owners[space] = owner
		}
	}
	scratch := tables.WithScratch(sharedStore{store, v}, stale.spaces())
	at := newSnapshot(tables.NewSession(scratch.Read), nil)
	if at.progress = noProgress; at.note(reachedRow) != "" {
		at.loadProgress()
	}
	at.db.Release()
	s.db.Fail(at.db.Err())

	folded := stale.withUsed()
	undeclared := folded.others().spaces()
	r.side = &Views{store: scratch, options: v.options}
	if !stale.stopsBilling() {
		r.side.options.Memory = int64(memory.Least) // finalizing goes on meanwhile, and fills the writer's own cache
	}
	r.side.writer = newTx(r.side, at.progress, folded)
	r.side.writer.db.Withhold(func(space *tables.Space) error {
		if slices.Contains(undeclared, space) {
			return fmt.Errorf("a fold reads the table %s, and its view does not list that table's view in uses", space)
		}
		return nil
	})
	r.side.reach(at.progress)
	r.reached.Store(at.head.Position)
	return r
}

// A sharedStore lets a rebuild write to the store between the writer's transactions.
type sharedStore struct {
	kv.Store
	views *Views
}

func (s sharedStore) Write(batch kv.Batch) error {
	s.views.publishing.Lock()
	defer s.views.publishing.Unlock()
	batch.Head = s.views.Head()
	return s.views.write(batch)
}

// withholdStale makes a snapshot refuse every lookup in the views that a rebuild has not finished.
func (v *Views) withholdStale(s *Snapshot, r *rebuild) {
	if r == nil {
		s.stale = nil
		s.db.Withhold(nil)
		return
	}
	s.stale = r.stale
	s.db.Withhold(func(space *tables.Space) error {
		if owner := r.owners[space]; owner != nil {
			return RebuildStatus{Views: []string{owner.name}, Reached: r.reached.Load(), Of: v.Position()}.Refusal()
		}
		return nil
	})
}

// Rebuilding names the views that the snapshot cannot read, because they are being rebuilt.
func (s *Snapshot) Rebuilding() []string { return s.stale.names() }

// A RebuildStatus tells how far the rebuild of some views has come.
type RebuildStatus struct {
	// Views is empty if none is being rebuilt.
	Views []string
	// StopsBilling is set if finalizing or checkout reads one of them.
	StopsBilling bool
	// Reached is the last event that they hold, and Of the last that they need.
	Reached, Of int64
}

// Percent is the share that is done. It stays below 100 until the views can be read.
func (r RebuildStatus) Percent() int64 { return min(99, 100*r.Reached/max(r.Of, 1)) }

// Refusal is the answer to a request that needs the views.
func (r RebuildStatus) Refusal() error {
	return domain.Refuse(domain.Unavailable, "this instance is rebuilding its view of %s after an upgrade, and is %d%% done (%d of %d events); try again shortly",
		strings.ReplaceAll(strings.Join(r.Views, ", "), "_", " "), r.Percent(), r.Reached, r.Of)
}

// Rebuilding tells which views were stored by another version of their folds, and cannot be read yet.
func (v *Views) Rebuilding() RebuildStatus {
	r := v.rebuild.Load()
	if r == nil {
		return RebuildStatus{}
	}
	return RebuildStatus{r.stale.names(), r.stale.stopsBilling(), r.reached.Load(), v.Position()}
}

// AdvanceRebuild applies some more of the log to the stale views, and makes that outlast
// a crash. Any goroutine may call it while the writer goes on.
func (v *Views) AdvanceRebuild(ctx context.Context, log Source) error {
	return v.withRebuild(ctx, func(r *rebuild) error {
		if err := v.replayStale(ctx, r, log, r.side.Position()+r.step, func(tx *Tx) bool { return tx.db.Held() >= backgroundBytes }); err != nil {
			return err
		}
		err := v.store.Sync()
		v.health.noteWrite(err)
		return err
	})
}

// FinishRebuild applies the rest of the log to the stale views, and lets them be read.
// It is for the writer's goroutine, and needs every transaction to be published.
func (v *Views) FinishRebuild(ctx context.Context, log Source) error {
	return v.withRebuild(ctx, func(r *rebuild) error {
		if err := v.replayStale(ctx, r, log, v.Position(), (*Tx).isFull); err != nil {
			return err
		}
		if r.side.Head() != v.Head() {
			return fmt.Errorf("the log gives the rebuilt views the event %s, and the other views hold %s", r.side.Head(), v.Head())
		}
		notes := tables.NewSession(nil)
		noteStale(notes, nil)
		if err := (sharedStore{v.store, v}).Write(kv.Batch{Drop: []kv.Range{tables.ScratchRange()}, Changes: notes.Changes()}); err != nil {
			return err
		}
		v.rebuild.Store(nil)
		v.writer.folded = catalog
		v.withholdStale(v.writer.Snapshot, nil)
		return nil
	})
}

// withRebuild keeps the store open while it works on the rebuild. It does nothing if there is none.
func (v *Views) withRebuild(ctx context.Context, work func(*rebuild) error) error {
	if v.rebuild.Load() == nil {
		return nil
	}
	if err := v.readers.Acquire(ctx, 1); err != nil {
		return err
	}
	defer v.readers.Release(1)
	r := v.rebuild.Load()
	if r == nil {
		return nil
	}
	r.running.Lock()
	defer r.running.Unlock()
	if v.store == nil {
		return errClosed
	}
	if v.rebuild.Load() == nil { // it was finished during the wait
		return nil
	}
	return work(r)
}

// replayStale stops at the end of the command that holds a position, and never passes the other views.
func (v *Views) replayStale(ctx context.Context, r *rebuild, log Source, until int64, isFull func(*Tx) bool) error {
	err := r.side.replay(func(yield func([]journal.Entry, error) bool) {
		for command, err := range Commands(ctx, logUpTo{log, v.Position()}, r.side.Head()) {
			if !yield(command, err) || err != nil {
				return
			}
			reached := command[len(command)-1].Position
			if r.reached.Store(reached); reached >= until || v.Damaged() {
				return
			}
		}
	}, isFull)
	if r.reached.Store(r.side.Position()); r.side.Damaged() {
		v.health.note(ErrCorrupt)
	}
	return err
}

// logUpTo is a log without the events that follow a position.
type logUpTo struct {
	log  Source
	last int64
}

func (l logUpTo) Read(ctx context.Context, after int64, limit int) ([]journal.Record, error) {
	if after >= l.last {
		return nil, nil
	}
	return l.log.Read(ctx, after, int(min(int64(limit), l.last-after)))
}
