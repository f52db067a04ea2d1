package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// A redemption's seq is the position of its event, and its state that event's
// data. It stands unless its invoice is in voids.
var redemptionSchema = []string{`CREATE TABLE redemptions (seq INTEGER PRIMARY KEY, state TEXT NOT NULL)`}

type redemptionView struct{ redemptions *pending[int64, []byte] }

func (s *Snapshot) openRedemptions() {
	s.redemptions = newPending(s, func(position int64, data []byte) {
		s.exec(`INSERT INTO redemptions VALUES (?, ?)`, position, string(data))
	})
}

func (s *Snapshot) foldRedemptions(e *journal.Entry) {
	if e.Type == domain.TypeCouponRedeemed {
		*s.redemptions.at(e.Position) = e.Record.Data
	}
}

// Redemptions lists a coupon's redemptions, reversed ones included.
func (s *Snapshot) Redemptions(couponID string, p Paging) (Page[domain.Redemption], error) {
	return listMentions(s, "redemptions", FeedQuery{couponID, domain.TypeCouponRedeemed, p}, func(r domain.Redemption) domain.Redemption {
		_, r.Reversed = s.Voiding(string(r.InvoiceID))
		return r
	})
}
