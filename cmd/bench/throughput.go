package main

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// measureStores measures the row-lock baseline, and then Couponry on the stores that are wanted.
func (b *bench) measureStores(ctx context.Context) (err error) {
	database, drop, err := createDatabase(ctx, b.Postgres)
	if err != nil {
		report("PostgreSQL", "not measured, and so no baseline: %v", err)
	} else {
		defer func() { err = errors.Join(err, drop()) }()
		if err := b.measureBaseline(ctx, database); err != nil {
			return err
		}
	}
	if b.wants("embedded") {
		if err := b.measureEmbedded(ctx); err != nil {
			return err
		}
	}
	if b.wants("postgres") && database != "" {
		return b.measureShared(ctx, database)
	}
	return nil
}

func (b *bench) measureEmbedded(ctx context.Context) error {
	var peak result
	err := b.withLedger(ctx, setup{customers: b.Customers}, func(l *ledger) (err error) {
		if peak, err = l.finalize(ctx, plan{duration: b.Duration}); err != nil {
			return err
		}
		b.reportRate("Finalize, one capped coupon, embedded store", peak, 1)

		half, err := l.finalize(ctx, plan{duration: b.Duration, perSecond: peak.perSecond() / 2})
		if err != nil {
			return err
		}
		report("Latency at half of that load", "p50 %s, p99 %s", half.percentile(50), half.percentile(99))

		quotes, err := l.send(ctx, "POST /v1/quotes", plan{duration: b.Duration})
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
	if err := b.measurePromotions(ctx, peak); err != nil {
		return err
	}
	err = b.withLedger(ctx, setup{customers: b.Customers, periods: true}, b.finalizing(ctx, "Finalize, one capped coupon, with billing periods", 1))
	if err != nil {
		return err
	}
	return b.withLedger(ctx, setup{customers: b.Customers, coupons: 1000}, b.finalizing(ctx, "Finalize, 1,000 coupons, embedded store", 1000))
}

// measureShared compares a ledger on three instances with a ledger on one.
func (b *bench) measureShared(ctx context.Context, database string) error {
	on := func(instances int) setup {
		return setup{customers: b.Customers, instances: instances, flags: []string{"--store", database, "--ledger", fmt.Sprint("bench", instances)}}
	}
	return b.withLedger(ctx, on(1), func(one *ledger) error {
		return b.withLedger(ctx, on(3), func(three *ledger) error {
			round := func(l *ledger) func() (result, error) {
				return func() (result, error) { return l.finalizeTimed(ctx, plan{duration: b.Round}) }
			}
			if _, err := compare(1, round(one), round(three)); err != nil { // to warm up
				return err
			}
			c, err := compare(b.Rounds, round(one), round(three))
			if err != nil {
				return err
			}
			b.reportRate("Finalize, one capped coupon, PostgreSQL store", c.reference, 1)
			report("The same, spread over three instances, against one", "%s; %s", c, c.cpu())
			return nil
		})
	})
}

// finalizeTimed is finalize with the CPU time of all the servers. It returns once each of
// them has applied the load's events, so that none of that work falls into the next load.
func (l *ledger) finalizeTimed(ctx context.Context, p plan) (result, error) {
	var before time.Duration
	for _, s := range l.servers {
		before += s.cpuTime()
	}
	r, err := l.finalize(ctx, p)
	for _, s := range l.servers {
		if err == nil {
			err = s.catchUp(ctx)
		}
		r.cpu += s.cpuTime()
	}
	r.cpu -= before
	return r, err
}

func (b *bench) finalizing(ctx context.Context, measure string, coupons int) func(*ledger) error {
	return func(l *ledger) error {
		r, err := l.finalize(ctx, plan{duration: b.Duration})
		if err == nil {
			b.reportRate(measure, r, coupons)
		}
		return err
	}
}
