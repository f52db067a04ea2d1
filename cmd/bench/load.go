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
	cpu       time.Duration // the server's, if it was measured
	latencies []time.Duration
}

func (r result) count() int { return len(r.latencies) }

func (r result) perSecond() float64 { return float64(r.count()) / r.elapsed.Seconds() }

func (r result) percentile(p int) time.Duration {
	return slices.Sorted(slices.Values(r.latencies))[(r.count()-1)*p/100].Round(time.Microsecond)
}

func (r *result) add(other result) {
	r.elapsed += other.elapsed
	r.cpu += other.cpu
	r.latencies = append(r.latencies, other.latencies...)
}

// A plan says how long a load runs, and how fast.
type plan struct {
	duration   time.Duration
	operations int     // if set, the load ends after this many, and not after a duration
	perSecond  float64 // 0 for as fast as the server answers
}

// includes reports whether the operation numbered n, from 0, is still part of the load.
func (p plan) includes(n int, began time.Time) bool {
	if p.operations > 0 {
		return n < p.operations
	}
	return time.Since(began) < p.duration
}

// load runs a plan on one worker for each client. If the plan has a rate, latency counts from
// when an operation was due, so that it includes the time lost behind an earlier slow one.
func load(ctx context.Context, p plan, connect func(client int) (worker, error)) (r result, err error) {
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
			for n := i; p.includes(n, began) && ctx.Err() == nil; n += clients {
				due := time.Now()
				if p.perSecond > 0 {
					due = began.Add(time.Duration(float64(n) / p.perSecond * float64(time.Second)))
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
	return r, err
}
