package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var (
	stopPositions = newTable("coupon_stops", asPacked[int64](), rememberFew)      // of each coupon's last stop
	runningCounts = newTable("running_discounts", asPacked[int64](), rememberFew) // by coupon
	// leftToRemove counts, for each coupon that has any, the stopped discounts that are still recorded as active.
	leftToRemove = newTable("stopped_discounts", asPacked[int64](), rememberNone)
)

func (s *Snapshot) foldStops(entry *journal.Entry) {
	e, ok := entry.Event.(domain.CouponStopped)
	if !ok {
		return
	}
	stopPositions.put(s, e.CouponID, entry.Position)
	s.setLeftToRemove(e.CouponID, runningCounts.value(s, e.CouponID))
	for key := range holdExpiries.scan(s, span{prefix: textKey(e.CouponID), from: numberKey(setAsideRows.value(s, e.CouponID).Ended + 1)}) {
		_, id := cutNumber(key)
		s.evolveHold(id, e)
	}
}

// countRunning follows a discount that has started or stopped running.
func (s *Snapshot) countRunning(before, after discountRow) {
	change := oneIf(after.Running()) - oneIf(before.Running())
	if change == 0 {
		return
	}
	*runningCounts.update(s, after.CouponID) += change
	if s.stopped(after) {
		s.setLeftToRemove(after.CouponID, leftToRemove.value(s, after.CouponID)+change)
	}
}

func (s *Snapshot) setLeftToRemove(couponID string, count int64) {
	if count == 0 {
		leftToRemove.delete(s, couponID)
	} else {
		leftToRemove.put(s, couponID, count)
	}
}

func (s *Snapshot) stopped(d discountRow) bool {
	return d.Position < stopPositions.value(s, d.CouponID)
}

// Stopped implements [domain.FullState].
func (s *Snapshot) Stopped(discountID string) bool {
	return s.stopped(discountRows.value(s, discountID))
}

// RunningDiscounts counts a coupon's discounts that are recorded as active.
type RunningDiscounts struct {
	CouponID  string          `json:"coupon_id"`
	StoppedAt domain.NullTime `json:"stopped_at" doc:"Null unless the coupon was stopped and has not been activated or attached since."`
	Running   int64           `json:"running" doc:"The discounts that a stop would remove."`
	Stopping  int64           `json:"stopping" doc:"The stopped discounts whose removal is still to be recorded. No invoice gets them."`
}

// RunningDiscounts counts a coupon's active discounts without reading them.
func (s *Snapshot) RunningDiscounts(couponID string) RunningDiscounts {
	left := leftToRemove.value(s, couponID)
	return RunningDiscounts{couponID, couponRows.value(s, couponID).StoppedAt, runningCounts.value(s, couponID) - left, left}
}

// UnfinishedStops lists the coupons that have stopped discounts left to remove.
func (s *Snapshot) UnfinishedStops() (couponIDs []string) {
	for id := range leftToRemove.scan(s, span{}) {
		couponIDs = append(couponIDs, id)
	}
	return couponIDs
}

// StoppedDiscounts reads a page of a coupon's discounts, and lists the ids of those that are left to remove.
func (s *Snapshot) StoppedDiscounts(couponID string, p Paging) (ids Page[string], _ error) {
	if leftToRemove.value(s, couponID) == 0 {
		return ids, nil
	}
	page, err := list(discountsByCoupon.under(s, couponID), p, asIs)
	for _, d := range page.Data {
		if d.Running() && s.stopped(d) {
			ids.Data = append(ids.Data, d.ID)
		}
	}
	ids.Next = page.Next
	return ids, err
}
