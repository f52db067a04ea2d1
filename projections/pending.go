package projections

// pending buffers the changes to a view that no decision reads, and which
// therefore needs no cache: it gathers them by key, and writes each key once.
type pending[K comparable, V any] struct {
	keys    []K // in order of first change
	changes map[K]*V
	write   func(K, V)
}

func newPending[K comparable, V any](s *Snapshot, write func(K, V)) *pending[K, V] {
	p := &pending[K, V]{changes: map[K]*V{}, write: write}
	s.buffers = append(s.buffers, p)
	return p
}

// at returns the change gathered so far for a key, for the caller to add to.
func (p *pending[K, V]) at(key K) *V {
	change, found := p.changes[key]
	if !found {
		change = new(V)
		p.keys, p.changes[key] = append(p.keys, key), change
	}
	return change
}

func (p *pending[K, V]) flush() {
	for _, key := range p.keys {
		p.write(key, *p.changes[key])
	}
}

func (p *pending[K, V]) spill() {
	p.flush()
	p.forget()
}

func (p *pending[K, V]) settle(bool) { p.forget() }

func (p *pending[K, V]) forget() {
	if len(p.keys) > 0 {
		p.keys, p.changes = nil, map[K]*V{}
	}
}
