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
	// offByFile holds the ids of the coupons and codes that a file turned off, unless somebody has switched or stopped them since.
	offByFile = tables.New("off_by_file", tables.AsBytes(), tables.RememberNone)
)

var _ couponfile.Ledger = (*Snapshot)(nil)

func (s *Snapshot) foldCouponFile(entry *journal.Entry) {
	switch e := entry.Event.(type) {
	case domain.CodeCreated:
		singleCodes.Put(s.db, keys.Text(e.CouponID)+keys.Number(entry.Position), e.ID)
	case domain.CodeSwitched:
		s.noteSwitch(entry, e.CodeID, e.Active)
	case domain.CouponStatusChanged:
		s.noteSwitch(entry, e.CouponID, e.Status == domain.Active)
	case domain.CouponStopped:
		offByFile.Delete(s.db, e.CouponID)
	}
}

func (s *Snapshot) noteSwitch(entry *journal.Entry, id string, active bool) {
	if !active && strings.HasPrefix(entry.RequestID, couponfile.RequestIDPrefix) {
		offByFile.Put(s.db, id, nil)
	} else {
		offByFile.Delete(s.db, id)
	}
}

// TurnedOffByFile reports whether the last change to a coupon's or a code's status was a file turning it off.
func (s *Snapshot) TurnedOffByFile(id string) bool {
	_, found := offByFile.Get(s.db, id)
	return found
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
