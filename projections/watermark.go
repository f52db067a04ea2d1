package projections

import (
	"context"
	"sync"
)

// A Watermark is a position that goroutines can wait on. The zero value stands at 0.
type Watermark struct {
	mu       sync.Mutex
	position int64
	moved    chan struct{} // nil while nobody waits
}

// Get returns the position.
func (w *Watermark) Get() int64 {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.position
}

// Set moves the position and wakes those who wait.
func (w *Watermark) Set(position int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.position = position
	if w.moved != nil {
		close(w.moved)
		w.moved = nil
	}
}

// Wait returns the position once it is above after, or the context's error.
func (w *Watermark) Wait(ctx context.Context, after int64) (int64, error) {
	for {
		w.mu.Lock()
		if position := w.position; position > after {
			w.mu.Unlock()
			return position, nil
		}
		if w.moved == nil {
			w.moved = make(chan struct{})
		}
		moved := w.moved
		w.mu.Unlock()

		select {
		case <-moved:
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}
