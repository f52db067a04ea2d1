package main

import (
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// A worker does one operation after another, on a connection of its own.
type worker interface {
	work(ctx context.Context) error
	close()
}

type result struct {
	elapsed   time.Duration
	latencies []time.Duration // sorted
}

func (r result) count() int { return len(r.latencies) }

func (r result) perSecond() float64 { return float64(r.count()) / r.elapsed.Seconds() }

func (r result) percentile(p int) time.Duration {
	return r.latencies[(r.count()-1)*p/100].Round(100 * time.Microsecond)
}

// load runs the workers flat out or, given a rate, on a fixed schedule. Latency
// then counts from when an operation was due, so a stall cannot hide by delaying the next ones.
func load(ctx context.Context, duration time.Duration, perSecond float64, connect func(client int) (worker, error)) (r result, err error) {
	var workers []worker
	for i := range clients {
		w, err := connect(i)
		if err != nil {
			return r, err
		}
		defer w.close()
		workers = append(workers, w)
	}
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	began := time.Now()
	for i, w := range workers {
		group.Go(func() error {
			var latencies []time.Duration
			for n := i; time.Since(began) < duration && ctx.Err() == nil; n += clients {
				due := time.Now()
				if perSecond > 0 {
					due = began.Add(time.Duration(float64(n) / perSecond * float64(time.Second)))
					time.Sleep(time.Until(due))
				}
				if err := w.work(ctx); err != nil {
					return err
				}
				latencies = append(latencies, time.Since(due))
			}
			mu.Lock()
			defer mu.Unlock()
			r.latencies = append(r.latencies, latencies...)
			return ctx.Err()
		})
	}
	err = group.Wait()
	r.elapsed = time.Since(began)
	slices.Sort(r.latencies)
	return r, err
}
