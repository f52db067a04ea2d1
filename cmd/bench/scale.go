package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// pages are what people and programs read, which must not slow down with history.
var pages = []string{
	"/v1/coupons",
	"/v1/coupons/C0/redemptions",
	"/v1/coupons/C0/redemptions?newest_first=true",
	"/v1/coupons/C0/discounts",
	"/v1/invoices?newest_first=true",
	"/v1/invoices?customer_id=cus_7",
	"/v1/events?subject=cus_7",
	"/v1/events?type=coupon.created",
	"/v1/reports/discounts?group_by=coupon",
	"/v1/reports/discounts?group_by=day",
	"/v1/reports/subscriptions",
	"/console/",
	"/console/coupons",
	"/console/coupons/C0",
	"/console/coupons/C0/redemptions",
	"/console/coupons/C0/timeline",
	"/console/customers/cus_7",
	"/console/subscriptions/sub_7",
	"/console/invoices",
	"/console/spend",
	"/console/partners",
}

// measureScale compares a ledger with one ten times as large.
func (b *bench) measureScale(ctx context.Context) error {
	return b.withLedger(ctx, 1, 1, nil, func(l *ledger) error {
		var rates []float64
		for _, stored := range []int{b.Stored / 10, b.Stored} {
			if _, err := l.fill(ctx, stored); err != nil {
				return err
			}
			r, err := l.finalize(ctx, b.Duration, 0)
			if err != nil {
				return err
			}
			rates = append(rates, r.perSecond())
			report(fmt.Sprintf("Finalize with %d invoices stored", stored), "%.0f a second, %.0f%% of the first", r.perSecond(), 100*r.perSecond()/rates[0])
		}
		s := l.servers[0]
		report("Peak resident memory", "%s", s.peakResident())
		report("Bytes stored per invoice", "%d in the log, %d in the views", s.fileSize("ledger.db")/int64(l.invoices), s.fileSize("views.db")/int64(l.invoices))

		s.kill()
		took, err := s.start(ctx)
		if err != nil {
			return err
		}
		report("Restart after SIGKILL", "%s", took.Round(10*time.Millisecond))
		if err := measurePages(ctx, s); err != nil {
			return err
		}
		return measureReplay(ctx, l)
	})
}

func measurePages(ctx context.Context, s *server) error {
	c, err := dial(ctx, s.address)
	if err != nil {
		return err
	}
	defer c.close()
	session, err := s.signIn()
	if err != nil {
		return err
	}
	c.credentials += "\r\n" + session
	var (
		slowest string
		longest time.Duration
	)
	for _, page := range pages {
		began := time.Now()
		if _, err := c.do("GET "+page, nil); err != nil {
			return err
		}
		if took := time.Since(began); took > longest {
			slowest, longest = page, took
		}
	}
	report(fmt.Sprintf("Slowest of %d lists, reports and pages, each on its first request", len(pages)), "%s, `%s`", longest.Round(100*time.Microsecond), slowest)
	return nil
}

// measureReplay times a start that has lost its views.
func measureReplay(ctx context.Context, l *ledger) error {
	s := l.servers[0]
	var last struct {
		Data [1]struct {
			Position int `json:"position"`
		} `json:"data"`
	}
	if err := s.ask(ctx, "GET /v1/events?newest_first=true&limit=1", "", &last); err != nil {
		return err
	}
	s.kill()
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if err := os.RemoveAll(filepath.Join(s.data, "views.db"+suffix)); err != nil {
			return err
		}
	}
	took, err := s.start(ctx)
	if err != nil {
		return err
	}
	events := last.Data[0].Position
	report(fmt.Sprintf("Replay of %d events", events), "%.0f a second, in %s of memory", float64(events)/took.Seconds(), s.peakResident())
	return l.check(ctx)
}
