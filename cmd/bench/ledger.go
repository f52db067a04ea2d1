package main

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"
)

// A ledger is the workload's data behind one or more servers.
type ledger struct {
	servers    []*server
	workload   *workload
	billingKey string
	invoices   int // acknowledged so far
}

// A setup describes a new ledger and its servers.
type setup struct {
	customers int
	coupons   int      // 1 if not set
	instances int      // 1 if not set
	flags     []string // of each server
	periods   bool     // whether the invoices have billing periods
}

// setupFor describes a ledger that will hold a number of invoices, with invoicesPerCustomer for each customer.
func setupFor(invoices int) setup { return setup{customers: invoices / invoicesPerCustomer} }

// withLedger runs a measurement on a new ledger, and then removes the ledger's servers.
func (b *bench) withLedger(ctx context.Context, with setup, measure func(*ledger) error) error {
	var servers []*server
	for range max(with.instances, 1) {
		s, err := b.serve(ctx, with.flags...)
		if err != nil {
			return err
		}
		defer s.remove()
		servers = append(servers, s)
	}
	l, err := newLedger(ctx, max(with.coupons, 1), with.customers, servers)
	if err != nil {
		return err
	}
	l.workload.periods = with.periods || b.Periods
	return measure(l)
}

// newLedger makes capped coupons, and gives each customer a subscription with one of them.
func newLedger(ctx context.Context, coupons, customers int, servers []*server) (*ledger, error) {
	l := &ledger{servers: servers, workload: &workload{customers: customers}}
	var made struct {
		Key string `json:"key"`
	}
	if err := servers[0].ask(ctx, "POST /v1/api-keys", `{"name":"Billing","role":"billing"}`, &made); err != nil {
		return nil, err
	}
	l.billingKey = made.Key
	err := l.create(ctx, "POST /v1/coupons", coupons, func(n int) []byte {
		return fmt.Appendf(nil, `{"name":"Coupon %d","reference":"C%[1]d","discount":{"type":"percent","percent":"25"},
			"duration":{"type":"forever"},"limits":{"redemptions":1000000000},"activate":true}`, n)
	})
	if err != nil {
		return nil, err
	}
	return l, l.create(ctx, "POST /v1/subscriptions", customers, func(n int) []byte {
		return fmt.Appendf(nil, `{"id":"sub_%d","customer_id":"cus_%[1]d","discounts":[{"coupon":"C%d"}]}`, n, n%coupons)
	})
}

func (l *ledger) create(ctx context.Context, request string, count int, body func(n int) []byte) error {
	group, ctx := errgroup.WithContext(ctx)
	for first := range clients {
		group.Go(func() error {
			c, err := dial(ctx, l.servers[0].address)
			if err != nil {
				return err
			}
			defer c.close()
			for n := first; n < count && err == nil; n += clients {
				_, err = c.do(request, body(n))
			}
			return err
		})
	}
	return group.Wait()
}

func (l *ledger) send(ctx context.Context, request string, p plan) (result, error) {
	return load(ctx, p, func(n int) (worker, error) {
		c, err := dial(ctx, l.servers[n%len(l.servers)].address)
		if err != nil {
			return nil, err
		}
		c.credentials = "X-API-Key: " + l.billingKey
		return &invoicer{client: c, workload: l.workload, request: request, perRequest: 1, want: discounted}, nil
	})
}

// finalize runs a load of invoices, and then checks the counts.
func (l *ledger) finalize(ctx context.Context, p plan) (result, error) {
	r, err := l.send(ctx, "POST /v1/invoices", p)
	if err != nil {
		return r, err
	}
	l.invoices += r.count()
	return r, l.check(ctx)
}

// fill finalizes through the batch endpoint, from one client, until the ledger
// holds the given number of invoices. It returns the invoices finalized each second.
func (l *ledger) fill(ctx context.Context, invoices int) (float64, error) {
	c, err := dial(ctx, l.servers[0].address)
	if err != nil {
		return 0, err
	}
	defer c.close()
	began, before := time.Now(), l.invoices
	w := invoicer{client: c, workload: l.workload, request: "POST /v1/invoices/batch", want: discounted}
	for ; l.invoices < invoices; l.invoices += w.perRequest {
		w.perRequest = min(5000, invoices-l.invoices)
		if err := w.work(ctx); err != nil {
			return 0, err
		}
	}
	return float64(l.invoices-before) / time.Since(began).Seconds(), l.check(ctx)
}

// check compares the coupons' counts with what was acknowledged.
func (l *ledger) check(ctx context.Context) error {
	if err := l.servers[0].catchUp(ctx); err != nil {
		return err
	}
	var page struct {
		Data []struct {
			Counts struct {
				Redemptions int            `json:"redemptions"`
				Spent       map[string]int `json:"spent"`
			} `json:"counts"`
		} `json:"data"`
	}
	if err := l.servers[0].ask(ctx, "GET /v1/coupons?limit=1000", "", &page); err != nil {
		return err
	}
	var redemptions, spent int
	for _, coupon := range page.Data {
		redemptions, spent = redemptions+coupon.Counts.Redemptions, spent+coupon.Counts.Spent["EUR"]
	}
	if redemptions != l.invoices || spent != l.invoices*discountPerInvoice {
		return fmt.Errorf("%d invoices were acknowledged, but the coupons count %d redemptions and %d spent", l.invoices, redemptions, spent)
	}
	return nil
}
