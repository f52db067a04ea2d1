package main

import (
	"bytes"
	"context"
	"fmt"
	"sync/atomic"
)

// A sale is one capped code, and the shoppers who come for it. Each shopper is a new customer.
type sale struct {
	*ledger
	checkoutKey string
	shoppers    atomic.Int64
}

// newSale puts the code SALE on the ledger's first coupon.
func newSale(ctx context.Context, l *ledger) (*sale, error) {
	var made struct {
		Key string `json:"key"`
	}
	if err := l.servers[0].ask(ctx, "POST /v1/promotion-codes", `{"coupon":"C0","code":"SALE","max_attachments":1000000000}`, &struct{}{}); err != nil {
		return nil, err
	}
	err := l.servers[0].ask(ctx, "POST /v1/api-keys", `{"name":"Shop","role":"checkout"}`, &made)
	return &sale{ledger: l, checkoutKey: made.Key}, err
}

// run has each client visit the shop as one new shopper after another.
func (s *sale) run(ctx context.Context, p plan, visit func(*shopper) error) (result, error) {
	return s.servers[0].timed(func() (result, error) {
		return load(ctx, p, func(int) (worker, error) {
			c, err := dial(ctx, s.servers[0].address)
			return &shopper{client: c, sale: s, visit: visit}, err
		})
	})
}

// counts returns those of the sale's code.
func (s *sale) counts(ctx context.Context) (held, redemptions int, err error) {
	var code struct {
		Counts struct {
			Held        int `json:"held"`
			Redemptions int `json:"redemptions"`
		} `json:"counts"`
	}
	err = s.servers[0].ask(ctx, "GET /v1/promotion-codes/SALE", "", &code)
	return code.Counts.Held, code.Counts.Redemptions, err
}

type shopper struct {
	*client
	sale   *sale
	visit  func(*shopper) error
	number int64
	body   []byte
}

func (s *shopper) work(context.Context) error {
	s.number = s.sale.shoppers.Add(1)
	return s.visit(s)
}

// post sends the shopper's cart with some more members.
func (s *shopper) post(key, request, members string) ([]byte, error) {
	s.credentials = "X-API-Key: " + key
	s.body = fmt.Appendf(s.body[:0], `{%s,"customer_id":"shopper_%d",%s}`, members, s.number, threeLines)
	return s.do(request, s.body)
}

// priced is post for a request whose answer must have the right discount.
func (s *shopper) priced(key, request, members string) ([]byte, error) {
	answer, err := s.post(key, request, members)
	if err == nil && !bytes.Contains(answer, discounted) {
		err = fmt.Errorf("%s: want %s, and got %.500s", request, discounted, answer)
	}
	return answer, err
}

func (s *shopper) quote() error {
	_, err := s.priced(s.sale.billingKey, "POST /v1/quotes", `"discounts":[{"code":"SALE"}]`)
	return err
}

func (s *shopper) check() error {
	_, err := s.priced(s.sale.checkoutKey, "POST /v1/promotion-codes/check", `"code":"SALE"`)
	return err
}

// hold returns the hold's id, which is the first member of the answer.
func (s *shopper) hold(seconds int) (string, error) {
	answer, err := s.priced(s.sale.checkoutKey, "POST /v1/holds", fmt.Sprintf(`"code":"SALE","expires_in":%d`, seconds))
	id, _, _ := bytes.Cut(bytes.TrimPrefix(answer, []byte(`{"id":"`)), []byte(`"`))
	return string(id), err
}

// holdAndRelease leaves as many holds open as there were.
func (s *shopper) holdAndRelease() error {
	id, err := s.hold(longHold)
	if err == nil {
		_, err = s.do("DELETE /v1/holds/"+id, nil)
	}
	return err
}

// buy checks the code, holds it and pays. A shopper who is told that it is used up leaves.
func (s *shopper) buy() (bought bool, err error) {
	const usedUp = "attachment_limit_reached"
	var id string
	if err = s.check(); err == nil {
		id, err = s.hold(longHold)
	}
	if err != nil && bytes.Contains(s.answer, []byte(usedUp)) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	_, err = s.priced(s.sale.billingKey, "POST /v1/invoices", fmt.Sprintf(`"id":"order_%d","discounts":[{"hold":%q}]`, s.number, id))
	return err == nil, err
}
