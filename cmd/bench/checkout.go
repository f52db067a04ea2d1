package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"
)

// longHold outlasts the benchmark, in seconds.
const longHold = 3600

func (b *bench) measureCheckout(ctx context.Context) error {
	if err := b.withSale(ctx, func(s *sale) error { return b.measureFlashSale(ctx, s) }); err != nil {
		return err
	}
	return b.withSale(ctx, func(none *sale) error {
		return b.withSale(ctx, func(open *sale) error { return b.measureOpenHolds(ctx, none, open) })
	})
}

func (b *bench) withSale(ctx context.Context, measure func(*sale) error) error {
	return b.withLedger(ctx, setup{customers: b.Customers}, func(l *ledger) error {
		s, err := newSale(ctx, l)
		if err != nil {
			return err
		}
		return measure(s)
	})
}

func (b *bench) measureChecks(ctx context.Context, measure string, s *sale) error {
	round := plan{duration: b.Round}
	c, err := compare(b.Rounds,
		func() (result, error) { return s.run(ctx, round, (*shopper).quote) },
		func() (result, error) { return s.run(ctx, round, (*shopper).check) })
	if err == nil {
		report(measure, "%s; %s", c, c.cpu())
	}
	return err
}

// measureFlashSale compares checks with quotes, and then lets in a quarter more shoppers than the code has uses.
func (b *bench) measureFlashSale(ctx context.Context, s *sale) error {
	if err := b.measureChecks(ctx, "Checks, as a share of quotes", s); err != nil {
		return err
	}
	uses, crowd := b.Customers, b.Customers+b.Customers/4
	if err := s.servers[0].ask(ctx, "PATCH /v1/promotion-codes/SALE", fmt.Sprintf(`{"max_attachments":%d}`, uses), &struct{}{}); err != nil {
		return err
	}
	var sold atomic.Int64
	r, err := s.run(ctx, plan{operations: crowd}, func(visitor *shopper) error {
		bought, err := visitor.buy()
		if bought {
			sold.Add(1)
		}
		return err
	})
	if err != nil {
		return err
	}
	report(fmt.Sprintf("Flash sale, %d shoppers for %d uses: check, hold, finalize", crowd, uses),
		"%.0f purchases a second; p99 of a visit %s", float64(uses)/r.elapsed.Seconds(), r.percentile(99))
	held, redeemed, err := s.counts(ctx)
	if err == nil && (sold.Load() != int64(uses) || redeemed != uses || held != 0) {
		return fmt.Errorf("a code with %d uses was sold %d times, and counts %d redemptions and %d holds", uses, sold.Load(), redeemed, held)
	}
	return err
}

// A checkoutLoad is something that open holds must not slow.
type checkoutLoad struct {
	name string
	run  func(context.Context, *sale, plan) (result, error)
}

var checkoutLoads = []checkoutLoad{
	{"Check", func(ctx context.Context, s *sale, p plan) (result, error) { return s.run(ctx, p, (*shopper).check) }},
	{"Finalize", func(ctx context.Context, s *sale, p plan) (result, error) {
		return s.servers[0].timed(func() (result, error) { return s.finalize(ctx, p) })
	}},
	{"Hold and release", func(ctx context.Context, s *sale, p plan) (result, error) {
		return s.run(ctx, p, (*shopper).holdAndRelease)
	}},
}

// measureOpenHolds compares a coupon that has many holds with one that has none, and then lets them all expire.
func (b *bench) measureOpenHolds(ctx context.Context, none, open *sale) error {
	filling, err := open.holdUntil(ctx, b.Holds, time.Now().Add(longHold*time.Second))
	if err != nil {
		return err
	}
	report(fmt.Sprintf("Placing %d holds", b.Holds), "%.0f a second", filling.perSecond())
	if err := b.measureChecks(ctx, fmt.Sprintf("Checks with %d open holds, as a share of quotes", b.Holds), open); err != nil {
		return err
	}
	if err := compareLoads(ctx, fmt.Sprintf("with %d open holds", b.Holds), b.Rounds, plan{duration: b.Round}, none, open); err != nil {
		return err
	}
	return b.measureExpiring(ctx, open, filling)
}

func (b *bench) measureExpiring(ctx context.Context, open *sale, filling result) error {
	// The same shoppers renew their holds, so that all end within one second. That may take twice as long as placing them did.
	due := time.Now().Add(2*filling.elapsed + time.Second)
	if _, err := open.holdUntil(ctx, b.Holds, due); err != nil {
		return err
	}
	if held, _, err := open.counts(ctx); err != nil {
		return err
	} else if held != b.Holds {
		report("While the holds expire", "not measured: only %d were open when the last had been renewed", held)
		return nil
	}
	select {
	case <-time.After(time.Until(due)):
	case <-ctx.Done():
		return ctx.Err()
	}
	for _, l := range checkoutLoads {
		r, err := l.run(ctx, open, plan{duration: time.Second})
		if err != nil {
			return err
		}
		report(l.name+", for one second of their expiring", "%.0f a second, p99 %s; %s of CPU each", r.perSecond(), r.percentile(99), r.cpuEach())
	}
	return nil
}

func compareLoads(ctx context.Context, when string, rounds int, round plan, none, open *sale) error {
	for _, l := range checkoutLoads {
		c, err := compare(rounds, func() (result, error) { return l.run(ctx, none, round) }, func() (result, error) { return l.run(ctx, open, round) })
		if err != nil {
			return err
		}
		report(l.name+" "+when+", as a share of that with none", "%s; %s", c, c.cpu())
	}
	return nil
}

// holdUntil makes or renews the holds of the same shoppers, each to expire in the second after a time.
func (s *sale) holdUntil(ctx context.Context, count int, due time.Time) (result, error) {
	var waiting atomic.Int64
	return s.run(ctx, plan{operations: count}, func(visitor *shopper) error {
		visitor.number = -waiting.Add(1) // apart from the shoppers who come once
		_, err := visitor.hold(max(1, int(time.Until(due)/time.Second)+1))
		return err
	})
}
