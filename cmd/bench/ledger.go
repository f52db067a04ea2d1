package main

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"golang.org/x/sync/errgroup"
)

// discountPerInvoice is a quarter of the three lines of appendInvoice.
const discountPerInvoice = 875

// A ledger is the workload's data behind one or more servers.
type ledger struct {
	servers    []*server
	billingKey string
	invoices   int // acknowledged so far
}

// newLedger makes capped coupons, and gives each customer a subscription with one of them.
func newLedger(ctx context.Context, coupons int, servers ...*server) (*ledger, error) {
	l := &ledger{servers: servers}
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

// appendInvoice gives it a random id and customer, which is the worst case for an index.
func appendInvoice(body []byte) []byte {
	return fmt.Appendf(body, `{"id":"%016x%016x","customer_id":"cus_%d","subscription_id":"sub_%[3]d","currency":"EUR",`+
		`"lines":[{"id":"a","amount":1000},{"id":"b","amount":2000},{"id":"c","amount":500}]}`+"\n",
		rand.Uint64(), rand.Uint64(), rand.IntN(customers))
}

var discounted = fmt.Appendf(nil, `"discount_total":%d,`, discountPerInvoice)

// An invoicer sends some invoices in each request, and checks the discount on every one.
type invoicer struct {
	*client
	request    string
	perRequest int
	body       []byte
}

func (w *invoicer) work(context.Context) error {
	w.body = w.body[:0]
	for range w.perRequest {
		w.body = appendInvoice(w.body)
	}
	answer, err := w.do(w.request, w.body)
	if err == nil && bytes.Count(answer, discounted) != w.perRequest {
		err = fmt.Errorf("%s: a wrong discount in %.500s", w.request, answer)
	}
	return err
}

func (l *ledger) send(ctx context.Context, request string, duration time.Duration, perSecond float64) (result, error) {
	return load(ctx, duration, perSecond, func(n int) (worker, error) {
		c, err := dial(ctx, l.servers[n%len(l.servers)].address)
		if err != nil {
			return nil, err
		}
		c.credentials = "X-API-Key: " + l.billingKey
		return &invoicer{client: c, request: request, perRequest: 1}, nil
	})
}

// finalize runs a load of invoices, and then checks the counts.
func (l *ledger) finalize(ctx context.Context, duration time.Duration, perSecond float64) (result, error) {
	r, err := l.send(ctx, "POST /v1/invoices", duration, perSecond)
	if err != nil {
		return r, err
	}
	l.invoices += r.count()
	return r, l.check(ctx)
}

// fill finalizes through the batch endpoint, from one client, until the ledger
// holds so many invoices. It returns how many that took each second.
func (l *ledger) fill(ctx context.Context, invoices int) (float64, error) {
	c, err := dial(ctx, l.servers[0].address)
	if err != nil {
		return 0, err
	}
	defer c.close()
	began, before := time.Now(), l.invoices
	for w := (invoicer{client: c, request: "POST /v1/invoices/batch"}); l.invoices < invoices; l.invoices += w.perRequest {
		w.perRequest = min(5000, invoices-l.invoices)
		if err := w.work(ctx); err != nil {
			return 0, err
		}
	}
	return float64(l.invoices-before) / time.Since(began).Seconds(), l.check(ctx)
}

// check compares the coupons' counts with what was acknowledged.
func (l *ledger) check(ctx context.Context) error {
	// A write goes by the log's head, so it brings this instance level with the others.
	if err := l.servers[0].ask(ctx, "PATCH /v1/settings", "", &struct{}{}); err != nil {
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
