package commands

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// An Effect is what a write would do that cannot be undone, for a person to check first.
// It holds no new id and no reading of the clock, so it changes only when the figures do.
// Each write fills in only the fields that are about it.
type Effect struct {
	// Records is false if the write was done before, and would change nothing.
	Records bool `json:"-"`
	// Money is set for a credit note, and for voiding an invoice or a credit note.
	Money *MoneyEffect `json:",omitzero"`
	// Replacement is set for replacing an invoice, and gives the new one's figures. Money then gives the old one's.
	Replacement *MoneyEffect `json:",omitzero"`
	// Closing is set for closing the books.
	Closing *ClosingEffect `json:",omitzero"`
	// Coupon is set for stopping, deleting or retiring a coupon.
	Coupon *CouponEffect `json:",omitzero"`
	// Goodwill is set for giving goodwill.
	Goodwill *GoodwillEffect `json:",omitzero"`
	// Move is set for moving one discount, or all of a coupon's.
	Move *MoveEffect `json:",omitzero"`
	// Clock is set for moving a sandbox's clock.
	Clock *ClockEffect `json:",omitzero"`
	// Ended lists the discounts that the write removes or replaces, as they stand before it.
	Ended []domain.Discount `json:",omitzero"`
}

// A MoneyEffect gives the figures of the credit note or invoice that is issued or voided.
type MoneyEffect struct {
	Currency     domain.Currency
	TaxInclusive bool
	domain.Totals
	// Lines are the lines of a credit note.
	Lines []domain.LineCredit
	// Discounts splits the discount by coupon. Voiding an invoice leaves out its one-offs that have no coupon.
	Discounts []domain.Reversed
	// AlreadyCredited is the total of the credits that stand against the invoice before a new credit note.
	AlreadyCredited domain.Amount
	// Prorated names the earlier invoices whose prorations a void undoes.
	Prorated []string
}

// A ClosingEffect gives the days that are closed, and their figures. From is 0 for the first closing.
type ClosingEffect struct {
	From, Through domain.Date
	Totals        map[domain.Currency]domain.StatementFigures
}

// A CouponEffect describes a coupon before it is stopped, deleted or retired.
type CouponEffect struct {
	Status domain.CouponStatus
	Terms  domain.Terms
	// Running counts the discounts that a stop removes, and Held is what the holds that it ends have set aside.
	Running int64
	Held    domain.SetAside
	// NewestCode is the latest of the codes that are deleted with the coupon.
	NewestCode string
}

// A GoodwillEffect gives the terms of new goodwill, and the goodwill that its owner already has.
type GoodwillEffect struct {
	Terms   domain.Terms
	Earlier []domain.Discount
}

// A MoveEffect gives the terms before and after a move.
type MoveEffect struct {
	From, To domain.Terms
	// ToID is the id of the new coupon.
	ToID string
	// Running counts the discounts that a move of all of them deals with.
	Running int64
	// Before and After are set for a move of one discount. After has no id and no time of the move.
	Before, After domain.Discount `json:",omitzero"`
}

// Digest identifies the effect. It is the value for [Caller.ExpectedEffect].
func (e Effect) Digest() (string, error) {
	sum := sha256.New()
	if err := json.MarshalWrite(sum, e, json.Deterministic(true)); err != nil {
		return "", err
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}

// effectOf works out the effect of a decision's events. The view must not hold the events yet.
func effectOf(view *projections.Snapshot, now time.Time, events []domain.Event) (effect Effect, err error) {
	effect.Records = len(events) > 0
	for _, event := range events {
		switch e := event.(type) {
		case domain.CreditNoteIssued:
			effect.Money = creditNoteEffect(view, e.CreditNote)
			effect.Money.AlreadyCredited = view.Credited(string(e.InvoiceID)).Total
		case domain.CreditNoteVoided:
			effect.Money = creditNoteEffect(view, e.CreditNote)
		case domain.InvoiceVoided:
			invoice, _ := view.Invoice(string(e.InvoiceID))
			effect.Money = invoiceEffect(invoice)
		case domain.InvoiceFinalized:
			if e.Replaces != "" {
				effect.Replacement = invoiceEffect(e.Invoice)
			}
		case domain.BooksClosed:
			effect.Closing = &ClosingEffect{e.From, e.Through, e.Totals}
		case domain.ClockMoved:
			effect.Clock = clockEffect(view, e.Now)
		case domain.CouponStopped:
			effect.Coupon = couponEffect(view, e.CouponID)
			effect.Coupon.Running = view.RunningDiscounts(e.CouponID).Running
			effect.Coupon.Held = view.SetAside(domain.Origin{CouponID: e.CouponID}, now)
		case domain.MoveStarted:
			effect.Move = moveEffect(view, e.CouponID, e.To)
			effect.Move.Running = view.RunningDiscounts(e.CouponID).Running
		case domain.CouponCreated:
			if e.Goodwill {
				effect.Goodwill = &GoodwillEffect{Terms: e.Terms}
			}
		case domain.CouponStatusChanged:
			// A stop and goodwill change a coupon's status too, after an event that has described them.
			if effect.Coupon == nil && effect.Goodwill == nil {
				effect.Coupon, err = statusEffect(view, e)
			}
		case domain.DiscountApplied:
			if e.MovedFrom != nil {
				effect.Move = singleMoveEffect(view, e.Discount, events)
			}
			if effect.Goodwill != nil {
				effect.Goodwill.Earlier = runningGoodwill(view, e.Target, now)
			}
		case domain.DiscountRemoved:
			effect.addEnded(view, e.DiscountID, e.Reason)
		case domain.DiscountShortened:
			effect.addEnded(view, e.DiscountID, e.Reason)
		}
	}
	return effect, err
}

func creditNoteEffect(view *projections.Snapshot, note domain.CreditNote) *MoneyEffect {
	invoice, _ := view.Invoice(string(note.InvoiceID))
	return &MoneyEffect{Currency: note.Currency, TaxInclusive: invoice.TaxInclusive, Totals: note.Totals, Lines: note.Lines, Discounts: note.Reversed}
}

func invoiceEffect(invoice domain.Invoice) *MoneyEffect {
	money := &MoneyEffect{
		Currency: invoice.Currency, TaxInclusive: invoice.TaxInclusive,
		Totals: domain.Totals{Subtotal: invoice.Subtotal, DiscountTotal: invoice.DiscountTotal, TaxTotal: invoice.TaxTotal, Total: invoice.Total},
	}
	for _, step := range invoice.Steps {
		if step.RedemptionID != "" {
			money.Discounts = append(money.Discounts, domain.Reversed{CouponID: domain.NullString(step.CouponID), Amount: step.Amount})
		}
	}
	for _, credit := range invoice.Prorations {
		money.Prorated = append(money.Prorated, string(credit.InvoiceID))
	}
	return money
}

func couponEffect(view *projections.Snapshot, id string) *CouponEffect {
	coupon, _ := view.Coupon(id)
	return &CouponEffect{Status: coupon.Status, Terms: coupon.Terms}
}

func statusEffect(view *projections.Snapshot, e domain.CouponStatusChanged) (*CouponEffect, error) {
	effect := couponEffect(view, e.CouponID)
	if e.Status != domain.Deleted {
		return effect, nil
	}
	newest, err := view.Codes(projections.CodeQuery{Coupon: e.CouponID, Paging: projections.Paging{Limit: new(int64(1)), NewestFirst: true}})
	if len(newest.Data) > 0 {
		effect.NewestCode = newest.Data[0].Code.String()
	}
	return effect, err
}

func moveEffect(view *projections.Snapshot, fromID, toID string) *MoveEffect {
	from, _ := view.Coupon(fromID)
	to, _ := view.Coupon(toID)
	return &MoveEffect{From: from.Terms, To: to.Terms, ToID: toID}
}

// singleMoveEffect shows the new discount as the command leaves it, which may be used up.
func singleMoveEffect(view *projections.Snapshot, after domain.Discount, events []domain.Event) *MoveEffect {
	before, _ := view.Discount(after.MovedFrom.DiscountID)
	if expired, ok := events[len(events)-1].(domain.DiscountExpired); ok {
		after = after.Evolve(expired)
	}
	after.ID, after.MovedFrom, after.Reason = "", nil, ""
	effect := moveEffect(view, before.CouponID, after.CouponID)
	effect.Before, effect.After = before, after
	return effect
}

func runningGoodwill(view *projections.Snapshot, target domain.Target, now time.Time) (running []domain.Discount) {
	for _, discount := range domain.ActiveDiscounts(view, target, now) {
		if coupon, _ := view.Coupon(discount.CouponID); coupon.Goodwill {
			running = append(running, discount)
		}
	}
	return running
}

// addEnded lists a discount that a person ends. It leaves out one that only goes with its invoice or subscription.
func (e *Effect) addEnded(view *projections.Snapshot, discountID string, reason domain.NullString) {
	if reason == domain.ReasonRequested || reason == domain.ReasonReplaced {
		discount, _ := view.Discount(discountID)
		e.Ended = append(e.Ended, discount)
	}
}
