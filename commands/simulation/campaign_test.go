package simulation

import (
	"fmt"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

const (
	leaked  = "LEAKED"
	batches = 4
)

func TestSimulationOfACampaign(t *testing.T) {
	simulate(t, func(w *world) { w.campaign = &campaign{} },
		"crash after append", "imported", "goodwill", "attached by code", "redeemed before a stop", "removed after a stop", "code deactivated")
}

// A campaign is one coupon with no limits, and the batches of its codes.
type campaign struct{ batches []projections.CodeBatch }

func (w *world) startCampaign() {
	ctx, service, caller := w.t.Context(), w.instances[0], testkit.Admin
	_, err := service.CreateCoupon(ctx, caller, testkit.Request[domain.CouponRequest](w.t,
		`{"name": "A", "reference": "`+leaked+`", "activate": true, `+percent+`"duration": {"type": "forever"}}`))
	for i := 0; i < batches && err == nil; i++ {
		caller.RequestID = fmt.Sprint("batch", i)
		_, err = service.GenerateCodes(ctx, caller, domain.GenerateRequest{Coupon: leaked, Format: "L-########", Count: 3})
	}
	if err != nil {
		w.t.Fatal(err)
	}
	made, err := service.CodeBatches(ctx, caller, leaked, projections.Paging{})
	if w.campaign.batches = made.Value.Data; err != nil || len(made.Value.Data) != batches {
		w.t.Fatalf("got the batches %v, %v", made.Value.Data, err)
	}
}

func (w *world) newCampaignRequest() *request {
	r := &request{id: fmt.Sprint("r", len(w.requests)), repeatable: true}
	ctx, batch := w.t.Context(), w.campaign.batches[w.random.IntN(batches)]
	customer := domain.Subject{Kind: domain.KindCustomer, ID: fmt.Sprint("c", w.random.IntN(customers))}
	switch roll := w.random.IntN(100); {
	case roll < 25:
		// Its source id, and no key, keeps it from happening twice.
		r.kind, r.do = "import", func(s *commands.Service, c commands.Caller) (string, error) {
			answer, err := s.ImportDiscount(ctx, c, commands.DiscountImportRequest{DiscountImport: domain.DiscountImport{CustomerID: customer.ID, Coupon: leaked, SourceID: r.id}})
			return answer.Value.Discount.ID, err
		}
	case roll < 55:
		r.kind, r.do = "code", func(s *commands.Service, c commands.Caller) (string, error) {
			c.IdempotencyKey = r.id
			answer, err := s.AttachDiscount(ctx, c, customer, domain.DiscountRequest{Claim: domain.CouponSelector{Code: batch.FirstCode.String()}})
			return answer.Value.ID, err
		}
	case roll < 65:
		goodwill := testkit.Request[domain.GoodwillRequest](w.t, `{`+percent+`"reason": "why"}`)
		r.kind, r.do = "goodwill", func(s *commands.Service, c commands.Caller) (string, error) {
			c.IdempotencyKey = r.id
			answer, err := s.GiveGoodwill(ctx, c, customer, goodwill)
			return answer.Value.ID, err
		}
	case roll < 77:
		r.kind, r.do = "stop", func(s *commands.Service, c commands.Caller) (string, error) {
			c.IdempotencyKey = r.id
			answer, err := s.StopCoupon(ctx, c, leaked, domain.StopRequest{Reason: "why"})
			return answer.Value.CouponID, err
		}
	case roll < 95:
		r.kind, r.do = "activate", func(s *commands.Service, c commands.Caller) (string, error) {
			answer, err := s.MoveCoupon(ctx, c, leaked, domain.Transition{To: domain.Active})
			return answer.Value.ID, err
		}
	default:
		r.kind, r.do = "deactivate", func(s *commands.Service, c commands.Caller) (string, error) {
			answer, err := s.DeactivateBatch(ctx, c, batch.ID, domain.DeactivationRequest{})
			if err == nil && answer.Value.Active != 0 {
				err = fmt.Errorf("%d codes of the batch are still active", answer.Value.Active)
			}
			return answer.Value.ID, err
		}
	}
	w.requests = append(w.requests, r)
	return r
}

// checkCampaign reads the log with none of the product's folds.
func (w *world) checkCampaign() {
	const running, stopped, removed = "running", "stopped", "removed"
	var (
		couponID    = w.campaign.batches[0].CouponID
		states      = map[string]string{} // of the coupon's discounts
		deactivated = map[string]bool{}   // by code
	)
	for command, err := range projections.Commands(w.t.Context(), w.store, journal.Head{}) {
		if err != nil {
			w.t.Fatal(err)
		}
		for _, entry := range command {
			expect := func(holds bool, what, id string) {
				if w.met[what]++; !holds {
					w.t.Errorf("event %d may not happen: %s %s, which is %q", entry.Position, what, id, states[id])
				}
			}
			switch e := entry.Event.(type) {
			case domain.CouponCreated:
				if e.Goodwill {
					w.met["goodwill"]++
				}
			case domain.DiscountApplied:
				if e.Imported != nil {
					expect(states[e.ID] == "", "imported", e.ID)
				} else if e.CodeID != "" {
					expect(!deactivated[string(e.CodeID)], "attached by code", e.ID)
				}
				if e.CouponID == couponID {
					states[e.ID] = running
				}
			case domain.CouponStopped:
				for id, state := range states {
					if state == running {
						states[id] = stopped
					}
				}
			case domain.CouponRedeemed:
				if e.CouponID == couponID {
					expect(states[e.DiscountID] == running, "redeemed before a stop", e.DiscountID)
				}
			case domain.DiscountRemoved:
				if e.Reason == domain.ReasonCouponStopped {
					expect(states[e.DiscountID] == stopped, "removed after a stop", e.DiscountID)
				}
				if e.CouponID == couponID {
					states[e.DiscountID] = removed
				}
			case domain.CodesDeactivated:
				for _, code := range e.Codes {
					expect(!deactivated[code.ID], "code deactivated", code.ID)
					deactivated[code.ID] = true
				}
			}
		}
	}
	for id, state := range states {
		if state == stopped {
			w.t.Errorf("the removal of %s, which was stopped, was never recorded", id)
		}
	}
}
