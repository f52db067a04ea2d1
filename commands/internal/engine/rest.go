package engine

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	// manyEvents is how many new events at once make a log count as busy.
	manyEvents = 32
	// A rest ends after longestRest, or once maxBacklog events wait. After a read, it ends at the next retryInterval.
	longestRest = time.Second
	maxBacklog  = 10_000
	// maxStaleness is how far into a rest a read is still answered without catching up.
	maxStaleness = 2 * retryInterval
)

// A rest is a pause in following another instance's busy log. Large transactions cost the views
// much less for each event. A job, or a read that needs a position, ends a rest at once.
type rest struct {
	began atomic.Pointer[time.Time] // nil unless the writer rests
	read  atomic.Bool               // whether the views have been asked for meanwhile
}

// lasted returns false unless the writer rests.
func (r *rest) lasted() (_ time.Duration, resting bool) {
	if began := r.began.Load(); began != nil {
		return time.Since(*began), true
	}
	return 0, false
}

func (r *rest) end() { r.began.Store(nil) }

// keepUp refreshes the views of an instance that has nothing to write, and rests if there was much to apply.
func (e *Engine) keepUp(ctx context.Context) error {
	before, began := e.Position(), time.Now()
	e.rest.read.Store(false)
	err := e.refresh(ctx)
	if err == nil && e.Position()-before >= manyEvents {
		e.rest.began.Store(&began)
	} else {
		e.rest.end()
	}
	return err
}

// mayRest reports whether the events that the views lack can wait.
func (e *Engine) mayRest() bool {
	lasted, resting := e.rest.lasted()
	return resting && lasted < longestRest && e.ViewLag() < maxBacklog && !e.mayBeBehind.Load() && !e.mustFinishRebuild.Load()
}

// noteRead shortens a rest. It returns the position that a read must wait for because of the rest, or 0.
func (e *Engine) noteRead() int64 {
	lasted, resting := e.rest.lasted()
	if resting {
		e.rest.read.Store(true)
	}
	if lasted > maxStaleness {
		return e.logPosition.Load()
	}
	return 0
}
