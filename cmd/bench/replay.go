package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// measureReplay replays a ledger in which each customer has many invoices. The part scale replays one in which each has few.
func (b *bench) measureReplay(ctx context.Context) error {
	return b.withLedger(ctx, setup{customers: b.Customers}, func(l *ledger) error {
		if _, err := l.fill(ctx, b.Stored); err != nil {
			return err
		}
		return reportReplays(ctx, l, 5)
	})
}

// reportReplays reports the median rate of some replays.
func reportReplays(ctx context.Context, l *ledger, count int) (err error) {
	rates := make([]float64, count)
	for i := range rates {
		if rates[i], err = replay(ctx, l); err != nil {
			return err
		}
	}
	slices.Sort(rates)
	spread := ""
	if count > 1 {
		spread = fmt.Sprintf("; %.0f to %.0f in single rounds", rates[0], rates[count-1])
	}
	report(fmt.Sprintf("Replay of %d invoices of %d customers", l.invoices, l.workload.customers),
		"%.0f events a second, in %s of memory%s", rates[count/2], l.servers[0].peakResident(), spread)
	return nil
}

// replay stops a server, deletes all but its log, and times its next start. It returns the events applied each second.
func replay(ctx context.Context, l *ledger) (float64, error) {
	s := l.servers[0]
	s.stop()
	entries, err := os.ReadDir(s.data)
	if err != nil {
		return 0, err
	}
	for _, entry := range entries {
		if isLog(entry.Name()) {
			continue
		}
		if err := os.RemoveAll(filepath.Join(s.data, entry.Name())); err != nil {
			return 0, err
		}
	}
	took, err := s.start(ctx)
	if err != nil {
		return 0, err
	}
	events, err := s.head(ctx)
	if err != nil {
		return 0, err
	}
	return float64(events) / took.Seconds(), l.check(ctx)
}
