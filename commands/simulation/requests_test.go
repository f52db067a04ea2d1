package simulation

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

// The caps are low enough for every history to reach them.
const (
	attachmentCap = 4
	redemptionCap = 10
	budget        = 2500
	customers     = 6
	allowance     = 600 // of the coupon MONTHLY, for each month
	balance       = 900
	unitBalance   = 15
	lockedPrice   = 80
	lineUnits     = 10
	cycles        = 2
	months        = 3
)

const percent = `"discount": {"type": "percent", "percent": 30}, `

var coupons = map[string]string{
	"ATTACH":  percent + fmt.Sprintf(`"duration": {"type": "cycles", "count": %d}, "limits": {"attachments": %d}`, cycles, attachmentCap),
	"REDEEM":  percent + fmt.Sprintf(`"duration": {"type": "forever"}, "limits": {"redemptions": %d}`, redemptionCap),
	"BUDGET":  percent + fmt.Sprintf(`"duration": {"type": "period", "count": 2, "unit": "day"}, "limits": {"budget": {"EUR": %d}}`, budget),
	"MONTHLY": fmt.Sprintf(`"duration": {"type": "forever"}, "discount": {"type": "amount", "amounts": {"EUR": %d}}`, allowance),
	"BALANCE": fmt.Sprintf(`"duration": {"type": "forever"}, "discount": {"type": "amount", "amounts": {"EUR": %d}, "carry_over": true}`, balance),
	"UNITS":   fmt.Sprintf(`"duration": {"type": "forever"}, "discount": {"type": "usage", "quantity": %d, "carry_over": true}`, unitBalance),
	"PRICE":   fmt.Sprintf(`"duration": {"type": "forever"}, "discount": {"type": "price", "amounts": {"EUR": %d}}`, lockedPrice),
	"TIERS": `"duration": {"type": "forever"}, "discount": {"type": "tiers",
		"steps": [{"from_quantity": 5, "percent": 5}, {"from_quantity": 10, "percent": 15}, {"from_quantity": 100, "percent": 50}]}`,
	"FREE": `"duration": {"type": "forever"}, "discount": {"type": "free_units", "buy": 3, "get": 1}`,
	"RAMP": `"duration": {"type": "forever"}, "discount": {"type": "ramp", "steps": [{"from_month": 0, "percent": 20}, {"from_month": 1, "percent": 10}]}`,
}

var references = []string{"ATTACH", "REDEEM", "BUDGET", "MONTHLY", "BALANCE", "UNITS", "PRICE", "RAMP", "TIERS", "FREE"}

// percentOfLine is what two of those take off a line of lineUnits: the second tier, and two units in ten.
var percentOfLine = map[string]domain.Amount{"TIERS": 15, "FREE": 20}

func (w *world) createCoupons() {
	for _, reference := range references {
		_, err := w.instances[0].CreateCoupon(w.t.Context(), testkit.Admin, testkit.Request[domain.CouponRequest](w.t,
			`{"name": "A", "reference": "`+reference+`", "activate": true, `+coupons[reference]+`}`))
		if err != nil {
			w.t.Fatal(err)
		}
	}
}

// A request is something that a client wants done once. Its id travels as the
// request id, which is how the checks find its events in the log.
type request struct {
	id         string
	kind       string
	repeatable bool
	// do returns the part of the answer that every repeat must agree on.
	do func(*commands.Service, commands.Caller) (string, error)
	// after is a request whose acknowledged effect this one must see.
	after *request
	// customer is that of an attach or an invoice, and coupon that of an attach.
	customer, coupon string
	sends            int

	mu       sync.Mutex
	answers  []answer
	refusals []refusal
	stale    []error // refusals that ignore an effect acknowledged before they were sent
}

// An answer and a refusal note where the log ended when they were given.
type (
	answer struct {
		text    string
		logHead int64
	}
	refusal struct {
		code    domain.RefusalCode
		logHead int64
	}
)

func (w *world) newRequest() *request {
	r := &request{id: fmt.Sprint("r", len(w.requests)), repeatable: true}
	ctx, customer, coupon := w.t.Context(), fmt.Sprint("c", w.random.IntN(customers)), references[w.random.IntN(len(references))]
	switch roll := w.random.IntN(100); {
	case w.accounts && w.random.IntN(2) == 0:
		w.changeAccounts(r, customer)
	case roll < 22:
		r.customer, r.coupon = customer, coupon
		r.kind, r.do = "attach", func(s *commands.Service, c commands.Caller) (string, error) {
			c.IdempotencyKey = r.id
			answer, err := s.AttachDiscount(ctx, c, domain.Subject{Kind: domain.KindCustomer, ID: customer}, domain.DiscountRequest{Claim: domain.CouponSelector{Coupon: coupon}})
			return answer.Value.ID, err
		}
	case roll < 30:
		// It has neither an id nor a key, so only the writer keeps it from happening twice.
		r.kind, r.repeatable, r.do = "create", false, func(s *commands.Service, c commands.Caller) (string, error) {
			answer, err := s.CreateSubscription(ctx, c, domain.SubscriptionRequest{CustomerID: customer})
			return answer.Value.ID, err
		}
	case roll < 42 && w.last("finalize") != nil:
		w.credit(r)
	case roll < 50 && w.last("credit") != nil:
		w.voidCredit(r)
	case roll < 60 && w.last("finalize") != nil:
		r.after = w.last("finalize")
		r.kind, r.do = "void", func(s *commands.Service, c commands.Caller) (string, error) {
			answer, err := s.VoidInvoice(ctx, c, r.after.id)
			return answer.Value.ID, err
		}
	case roll >= 95:
		w.closeBooks(r)
	default:
		w.finalize(r, customer)
	}
	w.requests = append(w.requests, r)
	return r
}

// last is the newest request of a kind that has been acknowledged, which other instances may not have heard of.
func (w *world) last(kind string) *request {
	for _, r := range slices.Backward(w.requests) {
		if r.kind == kind && r.acknowledged() {
			return r
		}
	}
	return nil
}

func (r *request) acknowledged() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.answers) > 0
}

func (w *world) send(r *request) {
	in, caller := *w.instances[w.random.IntN(instances)], testkit.Admin
	caller.RequestID = r.id
	r.sends++
	do := func() (string, error) { return r.do(in.Service, caller) }
	if w.peers != nil {
		do = func() (string, error) { return w.peers.write(in.peer, r, caller) }
	}
	go func() {
		text, err := do()
		head, headErr := w.store.Head(context.Background())
		if headErr != nil {
			w.t.Error(headErr)
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		switch code := domain.CodeOf(err); {
		case err == nil:
			r.answers = append(r.answers, answer{text, head})
		case code == domain.NotFound || code == "":
			r.stale = append(r.stale, err)
		case code != domain.Unavailable:
			r.refusals = append(r.refusals, refusal{code, head})
		}
	}()
}

// retryUnanswered sends again whatever has met only 503s, and reports whether there was any.
func (w *world) retryUnanswered() (retried bool) {
	for _, r := range w.requests {
		if r.repeatable && len(r.answers)+len(r.refusals)+len(r.stale) == 0 {
			w.send(r)
			pass(tick)
			retried = true
		}
	}
	return retried
}
