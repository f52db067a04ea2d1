package main

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	backtest     = "POST /v1/coupons/TRIED/backtest"
	backtestDays = `{"from":"2000-01-01","to":"2999-01-01"}`
)

// reports are read one after another while finalizing is timed.
var reports = []string{
	"GET /v1/reports/discounts?group_by=day",
	"GET /v1/reports/subscriptions?limit=1000",
	"GET /v1/invoices?limit=1000",
	"GET /v1/coupons/C0/redemptions?limit=1000",
}

// measureHeavyReads times the reads that go through every invoice, and what such work does to finalizing.
func (b *bench) measureHeavyReads(ctx context.Context) error {
	return b.withLedger(ctx, setup{customers: b.Analyzed}, func(l *ledger) error {
		if _, err := l.fill(ctx, 3*b.Analyzed); err != nil {
			return err
		}
		const tried = `{"name":"Tried","reference":"TRIED","discount":{"type":"percent","percent":"10"},"duration":{"type":"forever"}}`
		if err := l.servers[0].ask(ctx, "POST /v1/coupons", tried, &struct{}{}); err != nil {
			return err
		}
		if err := measureAnalyses(ctx, l); err != nil {
			return err
		}
		return b.measureLatencyBesideHeavyWork(ctx, l)
	})
}

func measureAnalyses(ctx context.Context, l *ledger) error {
	s := l.servers[0]
	for _, a := range []struct {
		name, request, body string
		atOnce              int
	}{
		{"A backtest", backtest, backtestDays, 1},
		{"Four backtests at once", backtest, backtestDays, 4},
		{"A coupon's results", "GET /v1/coupons/C0/results", "", 1},
	} {
		var asking errgroup.Group
		began := time.Now()
		for range a.atOnce {
			asking.Go(func() error { return l.analyze(ctx, a.request, a.body) })
		}
		if err := asking.Wait(); err != nil {
			return err
		}
		report(fmt.Sprintf("%s, over %d invoices of %d customers", a.name, l.invoices, l.workload.customers),
			"%s; the peak resident memory so far is %s", time.Since(began).Round(100*time.Millisecond), s.peakResident())
	}
	return nil
}

// analyze fails unless the answer covers every invoice.
func (l *ledger) analyze(ctx context.Context, request, body string) error {
	var answer struct {
		Totals map[string]struct {
			Invoices int `json:"invoices"`
		} `json:"totals"`
	}
	err := l.servers[0].ask(ctx, request, body, &answer)
	if got := answer.Totals["EUR"].Invoices; err == nil && got != l.invoices {
		err = fmt.Errorf("%s covers %d of %d invoices", request, got, l.invoices)
	}
	return err
}

// measureLatencyBesideHeavyWork times finalizing at half load without and with reports, a backtest and the making of codes.
func (b *bench) measureLatencyBesideHeavyWork(ctx context.Context, l *ledger) error {
	peak, err := l.finalize(ctx, plan{duration: b.Duration})
	if err != nil {
		return err
	}
	halfLoad := plan{duration: 2 * b.Duration, perSecond: peak.perSecond() / 2}
	quiet, err := l.finalize(ctx, halfLoad)
	if err != nil {
		return err
	}

	s := l.servers[0]
	working, stop := context.WithCancel(ctx)
	defer stop()
	var work errgroup.Group
	codes := fmt.Sprintf(`{"coupon":"TRIED","format":"T-############","count":%d}`, b.Codes)
	work.Go(func() error { return s.repeat(working, codes, "POST /v1/promotion-codes/generate") })
	work.Go(func() error { return s.repeat(working, backtestDays, backtest) })
	work.Go(func() error { return s.repeat(working, "", reports...) })
	busy, err := l.send(ctx, "POST /v1/invoices", halfLoad)
	if stop(); err != nil {
		return err
	}
	if err := work.Wait(); err != nil {
		return err
	}
	before, during := quiet.percentile(99), busy.percentile(99)
	report(fmt.Sprintf("p99 of finalizing at half load, beside reports, a backtest and a batch of %d codes", b.Codes),
		"%.1f times that without them: %s against %s", during.Seconds()/before.Seconds(), during, before)
	return nil
}

// repeat sends requests one after another, again and again, and hangs up when the context is done.
func (s *server) repeat(ctx context.Context, body string, requests ...string) error {
	c, err := dial(ctx, s.address)
	if err != nil {
		return err
	}
	defer c.close()
	defer context.AfterFunc(ctx, c.close)()
	for n := 0; err == nil; n++ {
		_, err = c.do(requests[n%len(requests)], []byte(body))
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}
