package pebbleviews

import (
	"sync"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"

	"github.com/couponry/couponry/internal/projections/kv"
)

// maxIdleReaders is small, because an idle reader keeps some blocks in memory.
const maxIdleReaders = 4

// A readerPool reuses readers from one write to Pebble until the next. Opening and closing
// a reader's files takes about as long as its lookups.
type readerPool struct {
	db     *pebble.DB
	paused atomic.Bool

	mu    sync.Mutex
	idle  []*reader
	epoch int // counts the calls of retire
}

func (p *readerPool) get() (kv.Reader, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		r := p.idle[last]
		p.idle = p.idle[:last]
		return pooledReader{r, p, p.epoch}, nil
	}
	r, err := newReader(p.db)
	return pooledReader{r, p, p.epoch}, err
}

// retire closes the idle readers. None that is in use now will be used again.
func (p *readerPool) retire() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, r := range p.idle {
		_ = r.Close() // it has not failed
	}
	p.idle = nil
	p.epoch++
}

// pause is for the time of a write. No reader that was opened before resume will be used again.
func (p *readerPool) pause() (resume func()) {
	p.paused.Store(true)
	p.retire()
	return func() {
		p.retire()
		p.paused.Store(false)
	}
}

type pooledReader struct {
	*reader
	pool  *readerPool
	epoch int
}

func (r pooledReader) Close() error {
	if r.pool.takeBack(r) {
		return nil
	}
	return r.reader.Close()
}

func (p *readerPool) takeBack(r pooledReader) (taken bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if taken = !p.paused.Load() && r.epoch == p.epoch && !r.failed && len(p.idle) < maxIdleReaders; taken {
		p.idle = append(p.idle, r.reader)
	}
	return taken
}
