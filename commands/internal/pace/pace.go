// Package pace slows long work down while quick requests are being served, so that those find a free processor.
package pace

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// stretch is how long work goes on between two rests.
	stretch = time.Millisecond
	// mostRest bounds a rest, as a multiple of the work before it, so that long work always ends.
	mostRest = 12
	// longestDebt keeps new work from resting for what was done long ago.
	longestDebt = time.Second
	// stepsPerLook spares most steps a look at the clock.
	stepsPerLook = 8
)

// A Pacer shares a part of the processors among all long work. Any goroutine may use it.
type Pacer struct {
	percent int // of one processor
	quick   atomic.Int64

	mu   sync.Mutex
	paid time.Time // when the work so far will have been made up for
}

// New returns the pacer of a process. While there are quick requests, it leaves three processors to them.
// With no more than three, long work gets a fifth of one.
func New(processors int) *Pacer { return &Pacer{percent: max(20, 100*(processors-3))} }

// NoteQuick records that a quick request has arrived.
func (p *Pacer) NoteQuick() { p.quick.Add(1) }

// A Work is one long piece of work, on one goroutine.
type Work struct {
	pacer *Pacer
	ctx   context.Context
	began time.Time // of this stretch
	quick int64     // the pacer's count at that time
	steps int
}

// Begin starts a piece of work. It never rests once the context is done.
func (p *Pacer) Begin(ctx context.Context) *Work {
	return &Work{pacer: p, ctx: ctx, began: time.Now(), quick: p.quick.Load()}
}

// Step is [Work.Rest] for work that is made of very small steps.
func (w *Work) Step() {
	if w.steps++; w.steps%stepsPerLook == 0 && time.Since(w.began) >= stretch {
		w.Rest()
	}
}

// Rest waits for as long as the work since the last rest has earned. It does not wait if no quick request arrived meanwhile.
func (w *Work) Rest() {
	if w.quick != w.pacer.quick.Load() {
		select {
		case <-time.After(w.pacer.charge(w.began)):
		case <-w.ctx.Done():
		}
	}
	w.began, w.quick = time.Now(), w.pacer.quick.Load()
}

// charge returns the rest that is due for work that began at a time and ends now.
func (p *Pacer) charge(began time.Time) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	worked := now.Sub(began)
	if p.paid.Before(began) {
		p.paid = began
	}
	p.paid = p.paid.Add(worked * 100 / time.Duration(p.percent))
	if latest := now.Add(longestDebt); p.paid.After(latest) {
		p.paid = latest
	}
	return min(p.paid.Sub(now), mostRest*worked)
}
