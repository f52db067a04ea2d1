package main

import (
	"context"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/couponry/couponry/adapters/eventstoredb/esdbtest"
	"github.com/couponry/couponry/adapters/postgres/pgtest"
	"github.com/couponry/couponry/adapters/testkit"
)

var cappedCoupon = tenPercent("TEN", fmt.Sprintf(`, "limits": {"attachments": %d, "redemptions": %d}`, attachmentCap, redemptionCap))

func TestThreeProcessesStayLinearizableThroughKillsAndCuts(t *testing.T) {
	if testing.Short() {
		t.Skip("killing and restarting three processes takes long; make test-long runs this")
	}
	t.Run("postgres", func(t *testing.T) { staysLinearizable(t, pgtest.URL(t), 3, 6) })
	t.Run("eventstoredb", func(t *testing.T) { staysLinearizable(t, esdbtest.Start(t, esdbtest.Options{}).URL, 3, 6) })
}

// An instance that has no rival gives way to nobody, so it always decides one batch while another is being appended.
func TestOneBusyProcessStaysLinearizableThroughKillsAndCuts(t *testing.T) {
	t.Run("postgres", func(t *testing.T) { staysLinearizable(t, pgtest.URL(t), 1, 8) })
	t.Run("embedded", func(t *testing.T) { staysLinearizable(t, "", 1, 8) })
}

// staysLinearizable takes a store's URL, or none for the embedded store, which has no network to cut.
func staysLinearizable(t *testing.T, store string, instances, billers int) {
	const rounds = 3
	var (
		processes []*process
		networks  []*testkit.Proxy
	)
	for range instances {
		var flags []string
		if store != "" {
			network := testkit.NewProxy(t, store)
			networks, flags = append(networks, network), []string{"--store", network.URL}
		}
		p := serve(t, flags...)
		processes = append(processes, p)
	}
	h := startBilling(t, processes, billers)
	for round := range rounds {
		victim := processes[round%instances]
		h.progress(t)
		victim.kill()
		if instances > 1 {
			h.progress(t)
		}
		victim.start()
		if store == "" {
			continue
		}
		network := networks[(round+1)%instances]
		// Let an append land unanswered, if one is on its way, and then cut the connection.
		network.HoldReplies()
		time.AfterFunc(50*time.Millisecond, func() {
			network.Cut()
			network.Up()
		})
		h.progress(t)
		for _, network := range networks {
			network.Cut()
		}
	}
	if h.check(t, processes); h.resends.Load() == 0 {
		t.Error("no request met a fault")
	}
}

// startBilling makes the capped coupon, and sets some billers to work on it.
func startBilling(t *testing.T, processes []*process, billers int) *history {
	processes[0].OK("POST /v1/coupons", cappedCoupon)
	ctx, giveUp := context.WithTimeout(t.Context(), 3*time.Minute)
	h := &history{ctx: ctx, began: time.Now(), outputs: map[string]int{}}
	for _, p := range processes {
		h.instances = append(h.instances, p.Client)
	}
	t.Cleanup(h.billers.Wait)
	t.Cleanup(giveUp)
	for id := range billers {
		h.billers.Go(func() { h.bill(id) })
	}
	return h
}

// progress returns once the billers have taken some more steps.
func (h *history) progress(t *testing.T) {
	goal := h.steps.Load() + 60
	testkit.Eventually(t, "more steps", func() bool { return h.steps.Load() >= goal })
}

// check ends the billing, and compares the history with the model and with each instance's counts.
func (h *history) check(t *testing.T, processes []*process) {
	// Go on until every branch of the model has been seen.
	testkit.Eventually(t, "every kind of answer", func() bool { return h.kinds() >= 10 })
	h.enough.Store(true)
	h.billers.Wait()

	t.Logf("%d steps, %d resends: %v", len(h.operations), h.resends.Load(), h.outputs)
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
		if counts.Get("attachments").Int() != int64(h.outputs["attached"]+h.outputs["used"]) || counts.Get("held").Int() != 0 || counts.Get("redemptions").Int() != h.standing.Load() {
			t.Errorf("an instance counts %s, and the answers %v leave %d redemptions", counts.Raw, h.outputs, h.standing.Load())
		}
	}
}
