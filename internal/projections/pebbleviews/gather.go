package pebbleviews

import (
	"slices"

	"github.com/couponry/couponry/internal/projections/kv"
)

const (
	// gatherBytes of small batches go to Pebble as one. A key of a small batch takes about five times as long
	// to insert into the memory table, because the search for its place starts far from that of the key before.
	gatherBytes = 1 << 20
	// changeBytes is what a change takes in memory besides its key and its value.
	changeBytes = 48
)

// gathered is the batches that Pebble does not have yet. Readers share it, so its methods never change it.
type gathered struct {
	layers []kv.Changes // oldest first. Each is over twice as long as the next, so there are few
	bytes  int
}

func (g gathered) with(changes kv.Changes) gathered {
	for _, change := range changes {
		g.bytes += changeBytes + len(change.Key) + len(change.Value)
	}
	kept := len(g.layers)
	for ; kept > 0 && len(g.layers[kept-1]) <= 2*len(changes); kept-- {
		changes = g.layers[kept-1].Then(changes)
	}
	return gathered{append(g.layers[:kept:kept], changes), g.bytes}
}

// over lays the changes over a reader. It does no harm if the reader has them by now.
func (g gathered) over(rows kv.Reader) kv.Reader {
	for _, layer := range g.layers {
		rows = layer.Over(rows)
	}
	return rows
}

func (g gathered) merged() (all kv.Changes) {
	for _, layer := range slices.Backward(g.layers) {
		all = layer.Then(all)
	}
	return all
}
