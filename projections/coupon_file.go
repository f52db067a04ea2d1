package projections

import (
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/domain/couponfile"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	// singleCodes lists the codes that were created one by one, by coupon and position.
	singleCodes = tables.New("single_codes", tables.AsPacked[string](), tables.RememberNone)
	// turnedOff has a row for each coupon and code that was turned off and not on again. The row says whether a file did that last.
	// Codes that were deactivated as a batch get no rows, since they may be a million.
	turnedOff = tables.New("turned_off", tables.AsPacked[bool](), tables.RememberNone)
)

var _ couponfile.Ledger = (*Snapshot)(nil)

func (s *Snapshot) foldCouponFile(entry *journal.Entry) {
	switch e := entry.Event.(type) {
	case domain.CodeCreated:
		singleCodes.Put(s.db, keys.Text(e.CouponID)+keys.Number(entry.Position), e.ID)
	case domain.CodeSwitched:
		s.noteSwitch(entry, e.CodeID, e.Active)
	case domain.CouponStatusChanged:
		if e.Status != domain.Deleted {
			s.noteSwitch(entry, e.CouponID, e.Status == domain.Active)
		}
	case domain.CouponStopped:
		turnedOff.Put(s.db, e.CouponID, false)
	}
}

func (s *Snapshot) noteSwitch(entry *journal.Entry, id string, active bool) {
	if active {
		turnedOff.Delete(s.db, id)
	} else {
		turnedOff.Put(s.db, id, strings.HasPrefix(entry.RequestID, couponfile.RequestIDPrefix))
	}
}

// TurnedOffByFile reports whether a coupon or a code is off, and a file was the last to change its status.
func (s *Snapshot) TurnedOffByFile(id string) bool { return turnedOff.Value(s.db, id) }

// TurnedOffByPerson reports whether a coupon or a code is off, and something else than a file was the last to
// change its status or to stop it. For a deleted coupon, it tells how things stood before the deletion.
func (s *Snapshot) TurnedOffByPerson(id string) bool {
	byFile, off := turnedOff.Get(s.db, id)
	return off && !byFile
}

// SingleCodes lists a coupon's codes that were created one by one, oldest first. It reads no generated or imported code.
func (s *Snapshot) SingleCodes(couponID string) (codes []domain.PromotionCode) {
	for _, id := range singleCodes.Scan(s.db, keys.Span{Prefix: keys.Text(couponID)}) {
		codes = append(codes, codeRows.Peek(s.db, id))
	}
	return codes
}

// UnarchivedCoupons lists the coupons that are neither archived nor deleted, oldest first.
func (s *Snapshot) UnarchivedCoupons() (coupons []domain.Coupon) {
	for _, coupon := range couponRows.InOrder(s.db)(tables.Everything) {
		if coupon.Status != domain.Archived && coupon.Status != domain.Deleted {
			coupons = append(coupons, coupon)
		}
	}
	return coupons
}
