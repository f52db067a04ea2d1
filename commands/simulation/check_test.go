package simulation

import (
	"slices"
	"time"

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

// A fact is what one request recorded.
type fact struct {
	position int64
	text     string
}

// An attachment is one coupon, by its reference, given to one customer. That of a hold names no customer.
type attachment struct {
	position         int64
	customer, coupon string
	fromHold         bool // and so already counted
}

func (w *world) check() {
	tallies, recorded, attachments := w.readLog()
	for _, r := range w.requests {
		w.checkRequest(r, recorded[r.id])
		w.checkRefusals(r, attachments)
	}
	head, err := w.store.Head(w.t.Context())
	if err != nil {
		w.t.Fatal(err)
	}
	caller := testkit.Admin
	caller.MinPosition = head
	if w.checkClosings(caller); w.campaign != nil {
		w.checkCampaign()
	}
	if w.moves {
		w.checkMoves(tallies)
	}
	if w.sandbox {
		w.checkClock()
	}
	if w.promoting {
		w.checkPromotion()
	}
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
			Log: w.store, Until: head, Scratch: testkit.NewViewsOf(w.t, w.store),
			Live: func(query func(*projections.Snapshot) error) error { return in.views.Read(w.t.Context(), query) },
		})
		if err != nil || verdict.ViewsErr != nil {
			w.t.Errorf("verifying instance %d: the log: %v; its views: %v", i, err, verdict.ViewsErr)
		}
	}
}

// readLog checks the caps at every position, and returns what each request recorded.
func (w *world) readLog() (tallies map[string]*tally, recorded map[string][]fact, attachments []attachment) {
	tallies, recorded = map[string]*tally{}, map[string][]fact{}
	books, promised := books{}, promises{}
	for command, err := range projections.Commands(w.t.Context(), w.store, journal.Head{}) {
		if err != nil {
			w.t.Fatal(err)
		}
		for _, entry := range command {
			note := func(text string) {
				recorded[entry.RequestID] = append(recorded[entry.RequestID], fact{entry.Position, text})
			}
			switch e := entry.Event.(type) {
			case domain.CouponCreated:
				tallies[e.CouponID] = &tally{reference: e.Reference}
			case domain.SubscriptionCreated:
				note(e.ID)
			case domain.DiscountApplied:
				if !e.Automatic && e.SubscriptionID != movingSubscription { // those come with an invoice or a subscription, which is noted
					note(e.ID)
				}
				tallies[e.CouponID].attachments++
				attachments = append(attachments, attachment{entry.Position, e.CustomerID, tallies[e.CouponID].reference, e.HoldID != ""})
			case domain.DiscountReleased:
				tallies[e.CouponID].attachments--
			case domain.ClockMoved:
				note(e.Now.Format(time.RFC3339))
			case domain.CouponStopped:
				note(e.CouponID)
			case domain.HoldPlaced:
				if e.PartOf == "" {
					note(e.ID)
				}
				if e.Renewals == 0 {
					attachments = append(attachments, attachment{entry.Position, "", tallies[e.CouponID].reference, false})
				}
			case domain.HoldEnded:
				w.met[string(entry.Type)]++
			case domain.InvoiceFinalized:
				note(summary(e.Invoice))
				w.checkShared(e.Invoice)
			case domain.InvoiceProrated, domain.ProrationVoided:
				w.met[string(entry.Type)]++
			case domain.InvoiceVoided:
				if e.ReplacedBy == "" {
					note(string(e.InvoiceID))
				}
			case domain.SubscriptionTransferred:
				note(e.SubscriptionID)
			case domain.SubscriptionUpdated:
				note(e.SubscriptionID)
			case domain.CreditNoteIssued:
				note(creditSummary(e.CreditNote))
			case domain.CreditNoteVoided:
				note(e.ID)
			case domain.RedemptionCredited:
				tallies[e.CouponID].spent -= int64(e.Amount)
			case domain.RedemptionCreditVoided:
				tallies[e.CouponID].spent += int64(e.Amount)
			case domain.CouponRedeemed:
				w.met["redemption of "+tallies[e.CouponID].reference]++
				tallies[e.CouponID].redemptions++
				tallies[e.CouponID].spent += int64(e.Amount)
			case domain.RedemptionReversed:
				tallies[e.CouponID].redemptions--
				tallies[e.CouponID].spent -= int64(e.Amount)
			}
			books.read(entry.Event)
			if err := promised.read(entry.At, entry.Event); err != nil {
				w.t.Fatalf("event %d: %v", entry.Position, err)
			}
			for id, used := range tallies {
				t := promised.plusHeld(id, *used)
				if t.reference == "ATTACH" && t.attachments > attachmentCap || t.reference == "REDEEM" && t.redemptions > redemptionCap ||
					t.reference == "BUDGET" && t.spent > budget || used.redemptions < 0 {
					w.t.Fatalf("event %d takes a coupon past its cap: %+v is used, and %+v with its holds", entry.Position, *used, t)
				}
			}
		}
		w.met[string(command[0].Type)]++
		w.checkReplacement(command)
		if err := books.check(tallies); err != nil {
			w.t.Fatalf("after the command at event %d: %v", command[0].Position, err)
		}
	}
	return tallies, recorded, attachments
}

func (w *world) checkRequest(r *request, recorded []fact) {
	if len(recorded) > 1 {
		w.t.Errorf("%s %s was recorded %d times: %v", r.kind, r.id, len(recorded), recorded)
	}
	if r.sends == 1 && len(r.refusals) > 0 && len(recorded) > 0 {
		w.t.Errorf("%s %s was refused as %s, and recorded: %v", r.kind, r.id, r.refusals[0].code, recorded)
	}
	for _, err := range r.stale {
		w.t.Errorf("%s %s was answered from stale views: %v", r.kind, r.id, err)
	}
	for _, answer := range r.answers {
		// These record nothing if another request got there first.
		mayBeDone := slices.Contains([]string{"void", "transfer", "release", "close", "stop", "move", "activate", "deactivate"}, r.kind)
		if !mayBeDone && (len(recorded) == 0 || answer.text != recorded[0].text || answer.logHead < recorded[0].position) {
			w.t.Errorf("%s %s was acknowledged as %q when the log ended at %d, and the log has %v", r.kind, r.id, answer.text, answer.logHead, recorded)
		}
	}
}

// checkRefusals looks for the cause of each refused attach in the log as it stood at the refusal.
func (w *world) checkRefusals(r *request, attachments []attachment) {
	for _, refused := range r.refusals {
		w.met[string(refused.code)]++
		if r.kind != "attach" {
			continue
		}
		count, held := 0, false
		for _, a := range attachments {
			if a.position <= refused.logHead && a.coupon == r.coupon {
				if held = held || a.customer == r.customer; !a.fromHold {
					count++
				}
			}
		}
		if refused.code == domain.AlreadyAttached && !held || refused.code == domain.AttachmentLimitReached && count < attachmentCap {
			w.t.Errorf("%s %s was refused as %s when the log, ending at %d, gave no cause", r.kind, r.id, refused.code, refused.logHead)
		}
	}
}
