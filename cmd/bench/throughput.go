package main

import (
	"context"
	"fmt"
)

// withLedger runs a measurement on a new ledger, behind some number of servers.
func (b *bench) withLedger(ctx context.Context, coupons, instances int, flags []string, measure func(*ledger) error) error {
	var servers []*server
	for range instances {
		s, err := b.serve(ctx, flags...)
		if err != nil {
			return err
		}
		defer s.remove()
		servers = append(servers, s)
	}
	l, err := newLedger(ctx, coupons, servers...)
	if err != nil {
		return err
	}
	return measure(l)
}

func (b *bench) measureEmbedded(ctx context.Context) error {
	err := b.withLedger(ctx, 1, 1, nil, func(l *ledger) error {
		peak, err := l.finalize(ctx, b.Duration, 0)
		if err != nil {
			return err
		}
		b.reportRate("Finalize, one capped coupon, embedded store", peak, 1)

		half, err := l.finalize(ctx, b.Duration, peak.perSecond()/2)
		if err != nil {
			return err
		}
		report("Latency at half of that load", "p50 %s, p99 %s", half.percentile(50), half.percentile(99))

		quotes, err := l.send(ctx, "POST /v1/quotes", b.Duration, 0)
		if err != nil {
			return err
		}
		report("Quotes", "%.0f a second", quotes.perSecond())

		batched, err := l.fill(ctx, l.invoices+peak.count())
		if err == nil {
			report("Batch endpoint, one client", "%.0f invoices a second", batched)
		}
		return err
	})
	if err != nil {
		return err
	}
	return b.withLedger(ctx, 1000, 1, nil, b.finalizing(ctx, "Finalize, 1,000 coupons, embedded store", 1000))
}

func (b *bench) measureShared(ctx context.Context, database string) error {
	for _, instances := range []int{1, 3} {
		flags := []string{"--store", database, "--ledger", fmt.Sprint("bench", instances)}
		measure := fmt.Sprintf("Finalize, one capped coupon, PostgreSQL store, %d instance(s)", instances)
		if err := b.withLedger(ctx, 1, instances, flags, b.finalizing(ctx, measure, 1)); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) finalizing(ctx context.Context, measure string, coupons int) func(*ledger) error {
	return func(l *ledger) error {
		r, err := l.finalize(ctx, b.Duration, 0)
		if err == nil {
			b.reportRate(measure, r, coupons)
		}
		return err
	}
}
