package projections

import "github.com/couponry/couponry/domain"

// These are the numbers that caps and budgets are checked against.
var (
	countRows              = newTable("counts", asJSON[domain.Counts](), rememberFew) // by the id of a coupon or a code
	attachmentsPerCustomer = newTable("customer_attachments", asPacked[int64](), rememberFew)
)

func (s *Snapshot) foldCounts(event domain.Event) {
	var ref domain.DiscountRef
	switch e := event.(type) {
	case domain.DiscountApplied:
		ref = e.Ref()
		s.countAttachment(ref, +1)
	case domain.DiscountReleased:
		ref = e.Ref()
		s.countAttachment(ref, -1)
	case domain.HoldPlaced:
		ref.Origin = e.Origin
	case domain.HoldEnded:
		ref.Origin = e.Origin
	case domain.CouponRedeemed:
		ref = e.Ref()
	case domain.RedemptionReversed:
		ref = e.Ref()
	case domain.RedemptionCredited:
		ref = e.Ref()
	case domain.RedemptionCreditVoided:
		ref = e.Ref()
	}
	for _, id := range [...]string{ref.CouponID, string(ref.CodeID)} {
		if id != "" {
			countRows.put(s, id, s.Counts(id).Evolve(event))
		}
	}
}

func (s *Snapshot) countAttachment(ref domain.DiscountRef, change int64) {
	*attachmentsPerCustomer.update(s, perCustomerID(ref.CouponID, ref.CustomerID)) += change
}

func perCustomerID(couponID, customerID string) string { return couponID + "/" + customerID }

// Counts implements [domain.State].
func (s *Snapshot) Counts(id string) domain.Counts { return countRows.value(s, id) }

// CustomerAttachments implements [domain.State].
func (s *Snapshot) CustomerAttachments(couponID, customerID string) int64 {
	return attachmentsPerCustomer.value(s, perCustomerID(couponID, customerID))
}
