package connector_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/cmd/internal/stripe/double"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/cmd/internal/stripe/stripetest"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
)

func TestAMissedInvoiceUsesNothingUpUntilItsRemedy(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOffOnce)
		taxed := renewal(1, 4000)
		taxed.Lines[0].AddedTax = 20
		id := w.issue(taxed)
		w.stands(0, "missed 1000")
		_, err := w.any().Remedy(w.ctx, testkit.Admin, w.exceptions()[0].ID, billing.RemedyRequest{Amount: 999})
		w.equal("a remedy for another amount", domain.CodeOf(err), domain.Invalid)

		w.remedy()
		w.stands(1000)
		invoice := w.account.Invoice(id)
		w.equal("the credit, with its tax", invoice.Credits[0].Total(), 1200)
		w.equal("credits in the ledger", w.invoice(id).Credited.Credits, 0)

		w.credit(id, double.CreditLine{Line: invoice.Lines[0].ID, Amount: 3000}) // all that Stripe has left
		w.stands(0)
	})
}

func TestARemedyIsNotGivenOnceALaterInvoiceHasHadTheDiscount(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOffOnce)
		missed := w.issue(renewal(1, 4000))
		w.hasShares(w.bill(renewal(2, 4000)), 1000)
		w.remedy()
		w.stands(1000)
		w.equal("credit notes", len(w.account.Invoice(missed).Credits), 0)
	})
}

func TestARemedyIsIssuedOnceThroughFaults(t *testing.T) {
	faults := []double.Fault{double.FailsBefore, double.FailsBefore, double.RateLimited, double.FailsAfter}
	fault := func(r *http.Request) (f double.Fault) {
		if r.Pattern == "POST /v1/credit_notes" && len(faults) > 0 {
			f, faults = faults[0], faults[1:]
		}
		return f
	}
	inWorld(t, setup{stripe: double.Config{Fault: fault}}, func(w *world) {
		w.subscribe(quarterOff)
		id := w.issue(renewal(1, 4000))
		w.remedy()
		w.stands(1000)
		w.equal("credit notes, and faults left", []int{len(w.account.Invoice(id).Credits), len(faults)}, []int{1, 0})

		w.account.VoidCredit(w.account.Invoice(id).Credits[0].ID)
		w.wait()
		w.stands(0, "missed 1000")
	})
}

// A remedy's credit note can reach Stripe long after the connector has given up on the request. If an
// event made the connector give the discount back meanwhile, the invoice would be priced again.
func TestARemedyKeepsItsPriceWhileItsCreditNoteIsUnderWay(t *testing.T) {
	var late atomic.Pointer[http.Request]
	var arrived atomic.Bool
	stalling := func(next stripetest.Transport) stripetest.Transport {
		return func(r *http.Request) (*http.Response, error) {
			if r.Method != http.MethodPost || r.URL.Path != "/v1/credit_notes" || arrived.Load() {
				return next(r)
			}
			late.Store(r.Clone(context.Background()))
			return nil, errors.New("the connection was lost")
		}
	}
	twice := func() []time.Duration { return []time.Duration{0, 30 * time.Second} }
	inWorld(t, setup{network: stalling, deliveries: twice}, func(w *world) {
		w.subscribe(`"discount": {"type": "amount", "amounts": {"EUR": 700}, "carry_over": true}, "duration": {"type": "forever"}`)
		first, missed := w.bill(renewal(1, 400)), w.issue(renewal(2, 4000))
		w.stands(400, "missed 300")
		must(w.any().Remedy(w.ctx, testkit.Admin, missed+".missed", billing.RemedyRequest{Amount: 300}))
		time.Sleep(time.Second)
		w.account.Withdraw(first)   // the whole balance would now be there for it
		time.Sleep(2 * time.Minute) // the invoice's events come again
		w.account.ServeHTTP(httptest.NewRecorder(), late.Load())
		arrived.Store(true)
		w.wait()
		w.stands(300)
		w.equal("revisions and remedies", []int{len(w.revisions(missed)), len(w.account.Invoice(missed).Credits)}, []int{1, 1})
	})
}

func TestARemedyThatWasNotedIsCarriedOutAfterAKill(t *testing.T) {
	var stepsLeft atomic.Int64
	inWorld(t, setup{step: func() bool { return stepsLeft.Add(-1) == 0 }}, func(w *world) {
		w.subscribe(quarterOff)
		id := w.issue(renewal(1, 4000))
		synctest.Wait()
		stepsLeft.Store(2) // it dies just after its first write
		_, err := w.any().Remedy(w.ctx, testkit.Admin, id+".missed", billing.RemedyRequest{Amount: 1000})
		w.equal("the answer", domain.CodeOf(err), domain.Unavailable)
		w.replaceTheDead()
		time.Sleep(time.Minute)
		w.stands(1000)
		w.equal("credit notes", len(w.account.Invoice(id).Credits), 1)
	})
}

func TestAFailedPreviewDoesNotChangeTheRemedysKey(t *testing.T) {
	var keys []string
	failing := 0
	fault := func(r *http.Request) double.Fault {
		switch {
		case r.Pattern == "GET /v1/credit_notes/preview" && failing > 0:
			failing--
			return double.FailsBefore
		case r.Pattern == "POST /v1/credit_notes":
			keys = append(keys, r.Header.Get("Idempotency-Key"))
		}
		return double.NoFault
	}
	for _, failing = range []int{0, 3} {
		inWorld(t, setup{stripe: double.Config{Fault: fault}}, func(w *world) {
			w.subscribe(quarterOff)
			w.issue(renewal(1, 4000))
			w.remedy()
		})
	}
	if len(keys) != 2 || keys[0] != keys[1] {
		t.Errorf("the same remedy had the keys %q, so a request that is still under way could be made twice", keys)
	}
}

func TestUsageThatGrowsAtFinalization(t *testing.T) {
	for _, c := range []struct {
		double.Behaviour
		spent     int64
		exception string
	}{
		{double.Behaviour{}, 750, "missed 250"},
		{double.Behaviour{RefreshChangesIDs: true}, 750, "missed 250"},
		{double.Behaviour{RefreshDropsDiscounts: true}, 0, "missed 750"},
	} {
		inWorld(t, setup{stripe: double.Config{Behaviour: c.Behaviour}}, func(w *world) {
			w.subscribe(quarterOff)
			usage := renewal(1, 2000)
			usage.Lines[0].Price = double.Usage
			id := w.draft(usage)
			w.account.Finalize(id, 1000)
			w.wait()
			w.stands(c.spent, c.exception)
			w.remedy()
			w.stands(750)
			invoice := w.account.Invoice(id)
			w.equal("what the customer has had", invoice.Shares()[0]+invoice.Credits[0].Total(), 750)
		})
	}
}

func TestAnExcessIsNeverChargedBackAndCanBeDismissed(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOff)
		id := w.draft(renewal(1, 4000))
		w.stopAll()
		w.account.Edit(id, func(i *double.Invoice) { i.Lines[0].Amount = 2000 })
		w.account.Finalize(id, 0)
		w.start()
		w.wait()
		w.stands(500, "excess 500")
		e := w.exceptions()[0]
		_, err := w.any().Remedy(w.ctx, testkit.Admin, e.ID, billing.RemedyRequest{Amount: e.Amount})
		w.equal("a remedy", domain.CodeOf(err), domain.InvalidTransition)

		first := must(w.any().Dismiss(w.ctx, testkit.Admin, e.ID))
		w.equal("a second dismissal", must(w.any().Dismiss(w.ctx, testkit.Admin, e.ID)), first)
		w.stopAll()
		time.Sleep(25 * time.Hour)
		w.start()
		w.wait()
		w.stands(500)
	})
}

func TestAnInvoiceThatAPersonVoidsHereIsNotRecordedAgain(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOff)
		id := w.bill(renewal(1, 4000))
		must(w.ledger().VoidInvoice(w.ctx, testkit.Admin, id))
		w.credit(id, double.CreditLine{Amount: 100})
		w.stands(0, "excess 1000")
	})
}

func TestCreditNotesAndVoidsFlowBack(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOff)
		id := w.bill(renewal(1, 8000, 4000))
		byLine := w.credit(id, double.CreditLine{Line: w.account.Invoice(id).Lines[0].ID, Amount: 4000})
		w.stands(2000)

		custom := w.credit(id, double.CreditLine{Amount: 3000})
		w.stands(1000)
		note := must(w.ledger().CreditNote(w.ctx, testkit.Admin, custom)).Value
		w.equal("the custom note's total and lines", []domain.Amount{note.Total, note.Lines[0].Amount, note.Lines[1].Amount}, []domain.Amount{3000, 2000, 2000})

		w.account.VoidCredit(byLine)
		w.wait()
		w.stands(2000)
		w.account.Withdraw(id)
		w.wait()
		w.stands(0)
	})
}

func TestAPlainSumIsCreditedWithoutTheTaxOnTop(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOff)
		taxed := renewal(1, 4000)
		taxed.Lines[0].AddedTax = 20
		w.credit(w.bill(taxed), double.CreditLine{Amount: 1800}) // half of 3600
		w.stands(500)
	})
}

func TestACreditNoteThatTheRulesRefuseIsAnException(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOff)
		id := w.bill(renewal(1, 4000))
		must(w.ledger().IssueCreditNote(w.ctx, testkit.Admin, domain.CreditNoteRequest{ID: "by_hand", InvoiceID: id, Reason: "A mistake"}))
		w.credit(id, double.CreditLine{Line: w.account.Invoice(id).Lines[0].ID, Amount: 2000})
		w.stands(0, "refused 500")
	})
}

func (w *world) checkOut(amount int) billing.Checkout {
	request := testkit.Request[domain.HoldRequest](w.t, `{"code": "DEAL", "customer_id": "cus_1", "currency": "EUR", "lines": [{"id": "plan", "amount": 0}]}`)
	request.Lines[0].Amount = domain.Amount(amount)
	return must(w.any().Checkout(w.ctx, testkit.Admin, request)).Value
}

func TestACheckoutUsesItsCycle(t *testing.T) {
	for name, prepare := range map[string]func(*world, *double.Subscription, *double.Invoice){
		"with its metadata":    func(*world, *double.Subscription, *double.Invoice) {},
		"without its metadata": func(_ *world, s *double.Subscription, _ *double.Invoice) { s.Metadata = nil },
		"with no subscription": func(_ *world, s *double.Subscription, i *double.Invoice) {
			s.Metadata, i.Subscription, i.Customer = nil, "", "cus_1"
		},
		"when its hold has ended": func(w *world, _ *double.Subscription, _ *double.Invoice) { w.stopAll() },
	} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, setup{}, func(w *world) {
				w.coupon("DEAL", quarterOffOnce)
				made := w.checkOut(4000)
				w.equal("an import skips the coupon", object.IsConnectorCoupon(made.Coupon), true)
				subscription, first := double.Subscription{ID: "sub_1", Customer: "cus_1", Metadata: made.Metadata}, renewal(1, 2000, 2000)
				prepare(w, &subscription, &first)
				w.account.Subscribe(subscription)
				id := must(w.account.Issue(first, made.Coupon))
				if w.any() == nil {
					time.Sleep(time.Hour)
					w.start()
				}
				w.wait()
				w.hasShares(id, 1000, 0) // Stripe spreads the amount in its own way
				w.hasShares(w.bill(renewal(2, 4000)), 0)
				w.stands(1000)
			})
		})
	}
}

func TestACheckoutsCouponExpiresWithItsHold(t *testing.T) {
	inWorld(t, setup{}, func(w *world) {
		w.subscribe(quarterOffOnce)
		w.equal("the coupon for nothing", w.checkOut(0).Coupon, "")
		made := w.checkOut(4000)
		w.stopAll()
		time.Sleep(time.Until(made.Hold.ExpiresAt) + time.Second)
		if _, err := w.account.Issue(renewal(1, 4000), made.Coupon); err == nil {
			t.Error("the coupon outlasted its hold")
		}
	})
}
