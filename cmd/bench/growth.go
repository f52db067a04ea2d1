package main

import (
	"context"
	"fmt"
)

const growthRounds = 3

// measureGrowth compares the rate of finalizing on a ledger with that on one a tenth as large.
//
// Measuring adds invoices, so each round times a fixed number of them, and the timed invoices are
// centred on the size that is reported. The small ledger outgrows its size in one round, so it is
// made again for each.
func (b *bench) measureGrowth(ctx context.Context) error {
	small := b.Grown / 10
	round := plan{operations: small}
	onSmall := func() (r result, err error) {
		err = b.withLedger(ctx, setupFor(small), func(l *ledger) (err error) {
			if _, err = l.fill(ctx, small-round.operations/2); err == nil {
				r, err = l.finalize(ctx, round)
			}
			return err
		})
		return r, err
	}
	return b.withLedger(ctx, setupFor(b.Grown), func(l *ledger) error {
		if _, err := l.fill(ctx, b.Grown-growthRounds*round.operations/2); err != nil {
			return err
		}
		c, err := compare(growthRounds, onSmall, func() (result, error) { return l.finalize(ctx, round) })
		if err != nil {
			return err
		}
		report(fmt.Sprintf("Finalize at %d invoices", small), "%.0f a second", c.reference.perSecond())
		report(fmt.Sprintf("Finalize at %d invoices, as a share of that", b.Grown), "%s", c)
		return nil
	})
}
