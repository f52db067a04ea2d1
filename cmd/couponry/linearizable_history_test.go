package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/couponry/couponry/adapters/testkit"
)

// maxBillers bounds the billing systems of a history.
const maxBillers = 8

// A history is what several billing systems asked of the instances, and were told.
type history struct {
	ctx       context.Context
	instances []testkit.Client
	began     time.Time
	billers   sync.WaitGroup

	enough                          atomic.Bool
	steps, resends, standing, holds atomic.Int64

	mu         sync.Mutex
	operations []porcupine.Operation
	outputs    map[string]int
}

func (h *history) kinds() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.outputs)
}

// bill acts as one billing system. It voids often enough to keep the coupon near its cap.
func (h *history) bill(id int) {
	type bill struct {
		id       string
		redeemed bool
	}
	random := rand.New(rand.NewPCG(1, uint64(id)))
	var open []bill
	finalize := func(s step, key string) {
		s.verb = "finalize"
		output, _ := h.do(random, s, key, "POST /v1/invoices", invoiceFor(key, fmt.Sprint(s.customer)))
		if open = append(open, bill{key, output == "redeemed"}); output == "redeemed" {
			h.standing.Add(1)
		}
	}
	for n := 0; !h.enough.Load() && h.ctx.Err() == nil; n++ {
		key := fmt.Sprint(id, "-", n)
		// Customers arrive over time, so that attachments meet faults too.
		s := step{customer: random.IntN(min(2+int(h.steps.Load())/20, 64))}
		switch choice := random.IntN(5); {
		case choice == 0:
			s.verb = "attach"
			h.do(random, s, key, fmt.Sprintf("POST /v1/customers/%d/discounts", s.customer), `{"coupon": "TEN"}`)
		case choice == 4:
			// Only this biller holds for the customer, so no other step names the hold.
			s.customer = id + maxBillers*random.IntN(64/maxBillers)
			if h.shop(random, s.customer, key) {
				finalize(s, key+"-invoice")
			}
		case choice == 1 && len(open) > 0 || len(open) > 2:
			s.verb, s.redeemed = "void", open[0].redeemed
			if h.do(random, s, key, "POST /v1/invoices/"+open[0].id+"/void", ""); s.redeemed {
				h.standing.Add(-1)
			}
			open = open[1:]
		default:
			finalize(s, key)
		}
	}
}

// shop holds the coupon, sometimes twice, and then uses the hold or releases it.
func (h *history) shop(random *rand.Rand, customer int, key string) (used bool) {
	request := fmt.Sprintf(`{"coupon": "TEN", "customer_id": "%d"}`, customer)
	output, id := h.do(random, step{verb: "hold", customer: customer}, key, "POST /v1/holds", request)
	if output != "held" {
		return false
	}
	if random.IntN(2) == 0 {
		h.do(random, step{verb: "hold", customer: customer}, key+"-again", "POST /v1/holds", request)
	}
	// The first holds go each way, so that both are seen before the coupon is full.
	if h.holds.Add(1)%3 == 1 {
		output, _ = h.do(random, step{verb: "use", customer: customer}, key+"-use", fmt.Sprintf("POST /v1/customers/%d/discounts", customer), `{"hold": "`+id+`"}`)
	}
	if output != "used" {
		h.do(random, step{verb: "release", customer: customer}, key+"-release", "DELETE /v1/holds/"+id, "")
	}
	return output == "used"
}

// successes names the output of each verb whose answer need not be read.
var successes = map[string]string{"attach": "attached", "void": "voided", "hold": "held", "release": "released", "use": "used"}

// do sends a request to one instance after another until it is answered. With
// its idempotency key, all of those sends are one operation.
func (h *history) do(random *rand.Rand, s step, key, request, body string) (output, id string) {
	call := time.Since(h.began)
	for output == "" && h.ctx.Err() == nil {
		answer, err := h.instances[random.IntN(len(h.instances))].Try(request, body, "Idempotency-Key", key)
		switch {
		case err != nil || answer.Status == http.StatusServiceUnavailable:
			h.resends.Add(1)
			time.Sleep(5 * time.Millisecond)
		case answer.Status >= http.StatusMultipleChoices:
			output = cmp.Or(answer.Get("code").Str, answer.Body)
		case s.verb != "finalize":
			output, id = successes[s.verb], answer.Get("id").Str
		case answer.Get("discount_total").Int() > 0:
			output = "redeemed"
		default:
			output = cmp.Or(answer.Get("skipped.0.reason").Str, "no discount")
		}
	}
	operation := porcupine.Operation{Input: s, Output: output, Call: int64(call), Return: int64(time.Since(h.began))}
	h.steps.Add(1)
	h.mu.Lock()
	defer h.mu.Unlock()
	h.operations = append(h.operations, operation)
	h.outputs[output]++
	return output, id
}
