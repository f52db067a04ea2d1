package main

import (
	"context"
	"fmt"
	"time"
)

// pages are the lists, reports and console pages that are timed on the large ledger.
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
