package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// foldRedemptions needs no table, since the feed lists them. One stands unless its invoice is void.
func (s *Snapshot) foldRedemptions(e *journal.Entry) {
	if e.Type == domain.TypeCouponRedeemed {
		s.keep(e)
	}
}

// Redemptions lists a coupon's redemptions, reversed ones included.
func (s *Snapshot) Redemptions(couponID string, p Paging) (Page[domain.Redemption], error) {
	return listEvents(s, couponID, p, func(e domain.CouponRedeemed) domain.Redemption {
		_, e.Reversed = s.Voiding(string(e.InvoiceID))
		return e.Redemption
	})
}
