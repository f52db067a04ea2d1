package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

func TestThreeProcessesStayLinearizableThroughKillsAndCuts(t *testing.T) {
	if testing.Short() {
		t.Skip("killing and restarting three processes takes long; make test-long runs this")
	}
	staysLinearizable(t, 3, 6)
}

// An instance that has no rival takes no turns, so it always decides one batch while another is being appended.
func TestOneBusyProcessStaysLinearizableThroughKillsAndCuts(t *testing.T) {
	staysLinearizable(t, 1, 8)
}

func staysLinearizable(t *testing.T, instances, billers int) {
	const rounds, stepsPerFault = 3, 60
	store := pgtest.URL(t)
	var (
		processes []*process
		networks  []*testkit.Proxy
	)
	ctx, giveUp := context.WithTimeout(t.Context(), 3*time.Minute)
	h := &history{ctx: ctx, began: time.Now(), outputs: map[string]int{}}
	for range instances {
		network := testkit.NewProxy(t, store)
		p := serve(t, "--store", network.URL)
		processes, networks, h.instances = append(processes, p), append(networks, network), append(h.instances, p.Client)
	}
	processes[0].OK("POST /v1/coupons", tenPercent("TEN", fmt.Sprintf(`, "limits": {"attachments": %d, "redemptions": %d}`, attachmentCap, redemptionCap)))

	var billing sync.WaitGroup
	defer billing.Wait()
	defer giveUp()
	for id := range billers {
		billing.Go(func() { h.bill(id) })
	}
	progress := func() {
		goal := h.steps.Load() + stepsPerFault
		testkit.Eventually(t, "more steps", func() bool { return h.steps.Load() >= goal })
	}
	for round := range rounds {
		victim, network := processes[round%instances], networks[(round+1)%instances]
		progress()
		victim.kill()
		if instances > 1 {
			progress()
		}
		victim.start()
		// Let an append land unanswered, if one is on its way, and then cut the connection.
		network.HoldReplies()
		time.AfterFunc(50*time.Millisecond, func() {
			network.Cut()
			network.Up()
		})
		progress()
		for _, network := range networks {
			network.Cut()
		}
	}
	// Go on until every branch of the model has been seen.
	testkit.Eventually(t, "every kind of answer", func() bool { return h.kinds() >= 7 })
	h.enough.Store(true)
	billing.Wait()

	t.Logf("%d steps, %d resends: %v", len(h.operations), h.resends.Load(), h.outputs)
	if h.resends.Load() == 0 {
		t.Error("no request met a fault")
	}
	if result := porcupine.CheckOperationsTimeout(couponModel, h.operations, time.Minute); result != porcupine.Ok {
		t.Fatalf("the history is %s: %v", result, h.operations)
	}
	for _, p := range processes {
		var barrier testkit.Response
		testkit.Eventually(t, "a last write", func() bool {
			barrier = p.Do("POST /v1/invoices", invoiceFor("last", "nobody"))
			return barrier.Status < http.StatusMultipleChoices
		})
		counts := p.OK("GET /v1/coupons/TEN", "", after(barrier)...).Get("counts")
		if counts.Get("attachments").Int() != attachmentCap || counts.Get("redemptions").Int() != h.standing.Load() {
			t.Errorf("an instance counts %s, and the answers leave %d redemptions", counts.Raw, h.standing.Load())
		}
	}
}

// A history is what several billing systems asked of the instances, and were told.
type history struct {
	ctx       context.Context
	instances []testkit.Client
	began     time.Time

	enough                   atomic.Bool
	steps, resends, standing atomic.Int64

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
	for n := 0; !h.enough.Load() && h.ctx.Err() == nil; n++ {
		key := fmt.Sprint(id, "-", n)
		// Customers arrive over time, so that attachments meet faults too.
		s := step{customer: random.IntN(min(2+int(h.steps.Load())/20, 64))}
		switch choice := random.IntN(4); {
		case choice == 0:
			s.verb = "attach"
			h.do(random, s, key, fmt.Sprintf("POST /v1/customers/%d/discounts", s.customer), `{"coupon": "TEN"}`)
		case choice == 1 && len(open) > 0 || len(open) > 2:
			s.verb, s.redeemed = "void", open[0].redeemed
			if h.do(random, s, key, "POST /v1/invoices/"+open[0].id+"/void", ""); s.redeemed {
				h.standing.Add(-1)
			}
			open = open[1:]
		default:
			s.verb = "finalize"
			redeemed := h.do(random, s, key, "POST /v1/invoices", invoiceFor(key, fmt.Sprint(s.customer))) == "redeemed"
			if open = append(open, bill{key, redeemed}); redeemed {
				h.standing.Add(1)
			}
		}
	}
}

// do sends a request to one instance after another until it is answered. With
// its idempotency key, all of those sends are one operation.
func (h *history) do(random *rand.Rand, s step, key, request, body string) (output string) {
	call := time.Since(h.began)
	for output == "" && h.ctx.Err() == nil {
		answer, err := h.instances[random.IntN(len(h.instances))].Try(request, body, "Idempotency-Key", key)
		switch {
		case err != nil || answer.Status == http.StatusServiceUnavailable:
			h.resends.Add(1)
			time.Sleep(5 * time.Millisecond)
		case answer.Status >= http.StatusMultipleChoices:
			output = cmp.Or(answer.Get("code").Str, answer.Body)
		case s.verb == "attach":
			output = "attached"
		case s.verb == "void":
			output = "voided"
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
	return output
}
