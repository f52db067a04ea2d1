package projections

import (
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var (
	holdRows      = newListedTable("holds", asPacked[domain.Hold](), rememberMany)
	holdsByCoupon = holdRows.index("coupon", func(h domain.Hold) string { return h.CouponID })
	customerHolds = newTable("customer_holds", asPacked[[]string](), rememberFew) // those recorded as held, by coupon and customer
)

// foldHolds must follow the fold of discounts.
func (s *Snapshot) foldHolds(entry *journal.Entry) {
	switch e := entry.Event.(type) {
	case domain.HoldPlaced:
		s.endDueHolds(e.CouponID, entry.At)
		s.evolveHold(e.ID, e)
	case domain.HoldEnded:
		s.evolveHold(e.HoldID, e)
	case domain.DiscountEvent:
		if ref := e.Ref(); s.SetAside(ref.CouponID).Redemptions > 0 {
			s.endDueHolds(ref.CouponID, entry.At)
			if id := discountRows.value(s, ref.DiscountID).HoldID; id != "" {
				s.evolveHold(id, e)
			}
		}
	}
}

// endDueHolds ends for good the holds that had expired when an event was
// recorded. Its decision may have given their places away, so an instance
// whose clock is behind must not honour them.
func (s *Snapshot) endDueHolds(couponID string, at time.Time) {
	for _, before := range s.DueHolds(couponID, at) {
		after := before
		after.Over = true
		holdRows.put(s, after.ID, after)
		s.moveSetAside(before, after)
	}
}

func (s *Snapshot) evolveHold(id string, event domain.Event) {
	before := holdRows.value(s, id)
	after := before.Evolve(event)
	holdRows.save(s, id, after)
	s.moveSetAside(before, after)
	s.reschedule(domain.Subject{Kind: domain.KindHold, ID: id}, before.DueAt(), after.DueAt())
	if before.Status == after.Status {
		return
	}
	key := perCustomerID(after.CouponID, after.CustomerID)
	held := slices.DeleteFunc(slices.Clone(customerHolds.value(s, key)), func(other string) bool { return other == id })
	if after.Status == domain.HoldIsHeld {
		held = append(held, id)
	}
	if len(held) == 0 {
		customerHolds.delete(s, key)
	} else {
		customerHolds.put(s, key, held)
	}
}

// Hold implements [domain.FullState].
func (s *Snapshot) Hold(id string) (domain.Hold, bool) { return holdRows.get(s, id) }

// CustomerHolds implements [domain.FullState].
func (s *Snapshot) CustomerHolds(couponID, customerID string) (holds []domain.Hold) {
	if s.SetAside(couponID).Attachments == 0 {
		return nil
	}
	for _, id := range customerHolds.value(s, perCustomerID(couponID, customerID)) {
		holds = append(holds, holdRows.value(s, id))
	}
	return holds
}

// HoldDetails is a hold as it stands at some time, with its coupon's terms in words.
type HoldDetails struct {
	domain.Hold
	Terms string
}

// HoldDetails shows a hold at a time.
func (s *Snapshot) HoldDetails(hold domain.Hold, now time.Time) HoldDetails {
	return HoldDetails{hold.At(now), couponRows.value(s, hold.CouponID).Sentence()}
}

// A HoldQuery lists holds.
type HoldQuery struct {
	Status domain.HoldStatus `json:"status,omitzero"`
	Paging
}

// Holds lists a coupon's holds in the order made.
func (s *Snapshot) Holds(couponID string, q HoldQuery, now time.Time) (Page[HoldDetails], error) {
	hasStatus := func(h domain.Hold) bool { return q.Status == "" || h.At(now).Status == q.Status }
	return list(holdsByCoupon.under(s, couponID).where(hasStatus), q.Paging, func(h domain.Hold) HoldDetails { return s.HoldDetails(h, now) })
}
