package domain

import (
	"errors"
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
)

// holdEnds is a state that knows when holds end. Without it, a refusal names the holds and not their end.
type holdEnds interface {
	// HeldUntil is when the last hold on a coupon ends or, if the origin names a code, the last on that code.
	HeldUntil(of Origin, status HoldStatus) NullTime
}

// blockingHolds are holds without which a limit would not be reached.
type blockingHolds struct {
	count int64
	until NullTime
}

// checkSelected runs the attach checks. If a limit is reached only because of holds, the
// refusal says so, since the coupon can be used again if those shoppers do not pay.
func (at *attachPoint) checkSelected(s State, now time.Time, g selected) error {
	err := at.checkInOrder(s, now, g)
	refusal, refused := errors.AsType[*Refusal](err)
	if !refused || g.byHold() {
		return err
	}
	holds := at.holdsBehind(s, now, g, refusal.Code)
	switch {
	case holds.count == 0:
		return err
	case holds.until.IsZero():
		return Refuse(refusal.Code, "%s only because of %s at checkout", refusal.Detail, phrase.Counted(holds.count, "hold"))
	case holds.count == 1:
		return Refuse(refusal.Code, "%s only because of 1 hold at checkout, which ends at %s", refusal.Detail, holds.until)
	}
	return Refuse(refusal.Code, "%s only because of %d holds at checkout, of which the last ends at %s", refusal.Detail, holds.count, holds.until)
}

// holdsBehind finds the holds that cause a refusal. It finds none if real use has reached the limit.
func (at *attachPoint) holdsBehind(s State, now time.Time, g selected, refusal RefusalCode) (holds blockingHolds) {
	limits, used, coupon := g.coupon.Limits, s.Counts(g.coupon.ID), Origin{CouponID: g.coupon.ID}
	switch refusal {
	case CustomerLimitReached:
		if !reached(limits.AttachmentsPerCustomer, s.CustomerAttachments(g.coupon.ID, at.target.CustomerID)) {
			for _, hold := range customerHolds(s, g.coupon.ID, at.target.CustomerID, now) {
				if holds.count++; hold.ExpiresAt.After(holds.until.Time) {
					holds.until = NullTime{Time: hold.ExpiresAt}
				}
			}
		}
	case AttachmentLimitReached:
		if reached(limits.Attachments, used.Attachments) || reached(g.code.MaxAttachments, s.Counts(g.code.ID).Attachments) {
			break
		}
		if holds = holdsOn(s, now, coupon, HoldIsHeld); !reached(limits.Attachments, used.Attachments+holds.count) {
			holds = holdsOn(s, now, g.origin(), HoldIsHeld)
		}
	case RedemptionLimitReached:
		if !reached(limits.Redemptions, used.Redemptions) {
			holds = holdsOn(s, now, coupon, "")
		}
	case BudgetExhausted:
		if !limits.budgetExhausted(used, at.currency) {
			holds = holdsOn(s, now, coupon, "")
		}
	default:
	}
	return holds
}

// holdsOn counts the holds that are still held or, without a status, also the used ones that wait for their invoice.
func holdsOn(s State, now time.Time, of Origin, status HoldStatus) blockingHolds {
	aside := Full(s).SetAside(of, now)
	holds := blockingHolds{count: aside.Redemptions}
	if status == HoldIsHeld {
		holds.count = aside.Attachments
	}
	if ends, known := lookUp[holdEnds](s); known && holds.count > 0 {
		holds.until = ends.HeldUntil(of, status)
	}
	return holds
}
