package simulation

import (
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// A tally is a coupon's use, counted from the log with none of the product's folds.
type tally struct {
	reference                       string
	attachments, redemptions, spent int64
}

func (w *world) check() {
	tallies, recorded := w.readLog()
	for _, r := range w.requests {
		w.checkRequest(r, recorded[r.id])
	}
	head, err := w.store.Head(w.t.Context())
	if err != nil {
		w.t.Fatal(err)
	}
	caller := testkit.Admin
	caller.MinPosition = head
	for i, in := range w.instances {
		for id, want := range tallies {
			coupon, err := in.Coupon(w.t.Context(), caller, id)
			counts, spent := coupon.Value.Counts, domain.Total{}
			for _, total := range counts.Spent {
				spent = spent.Plus(total)
			}
			if err != nil || counts.Attachments != want.attachments || counts.Redemptions != want.redemptions || spent != domain.NewTotal(0, want.spent) {
				w.t.Errorf("instance %d counts %+v (%v), and the log %+v", i, counts, err, *want)
			}
		}
		verdict, err := commands.Verify(w.t.Context(), commands.Verification{
			Log: w.store, Until: head, Scratch: testkit.NewViews(w.t),
			Live: func(query func(*projections.Snapshot) error) error { return in.views.Read(w.t.Context(), query) },
		})
		if err != nil || verdict.ViewsErr != nil {
			w.t.Errorf("verifying instance %d: the log: %v; its views: %v", i, err, verdict.ViewsErr)
		}
	}
}

// readLog checks the caps at every position, and returns what each request recorded.
func (w *world) readLog() (tallies map[string]*tally, recorded map[string][]string) {
	tallies, recorded = map[string]*tally{}, map[string][]string{}
	for command, err := range projections.Commands(w.t.Context(), w.store, journal.Head{}) {
		if err != nil {
			w.t.Fatal(err)
		}
		for _, entry := range command {
			note := func(outcome string) { recorded[entry.RequestID] = append(recorded[entry.RequestID], outcome) }
			switch e := entry.Event.(type) {
			case domain.CouponCreated:
				tallies[e.CouponID] = &tally{reference: e.Reference}
			case domain.SubscriptionCreated:
				note(e.ID)
			case domain.DiscountApplied:
				note(e.ID)
				tallies[e.CouponID].attachments++
			case domain.InvoiceFinalized:
				note(summary(e.Invoice))
			case domain.InvoiceVoided:
				note(string(e.InvoiceID))
			case domain.CouponRedeemed:
				tallies[e.CouponID].redemptions++
				tallies[e.CouponID].spent += int64(e.Amount)
			case domain.RedemptionReversed:
				tallies[e.CouponID].redemptions--
				tallies[e.CouponID].spent -= int64(e.Amount)
			}
			for _, t := range tallies {
				if t.reference == "ATTACH" && t.attachments > attachmentCap || t.reference == "REDEEM" && t.redemptions > redemptionCap ||
					t.reference == "BUDGET" && t.spent > budget || t.redemptions < 0 {
					w.t.Fatalf("event %d takes a coupon past its cap: %+v", entry.Position, *t)
				}
			}
		}
	}
	return tallies, recorded
}

func (w *world) checkRequest(r *request, recorded []string) {
	if len(recorded) > 1 {
		w.t.Errorf("%s %s was recorded %d times: %v", r.kind, r.id, len(recorded), recorded)
	}
	for _, err := range r.stale {
		w.t.Errorf("%s %s was answered from stale views: %v", r.kind, r.id, err)
	}
	for _, answer := range r.answers {
		// A void that another request got to first records nothing.
		if r.kind != "void" && (len(recorded) == 0 || answer != recorded[0]) {
			w.t.Errorf("%s %s was acknowledged as %q, and the log has %v", r.kind, r.id, answer, recorded)
		}
	}
}
