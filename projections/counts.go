package projections

import "github.com/couponry/couponry/domain"

var countSchema = []string{lookupTable("counts"), lookupTable("customer_attachments")}

// countView holds the numbers that caps and budgets are checked against.
type countView struct {
	counts      *table[domain.Counts] // by the id of a coupon or a code
	perCustomer *table[int64]
}

func (s *Snapshot) openCounts() {
	s.counts = newTable[domain.Counts](s, "counts", rememberFew)
	s.perCustomer = newTable[int64](s, "customer_attachments", rememberFew)
}

func (s *Snapshot) foldCounts(event domain.Event) {
	var ref domain.DiscountRef
	switch e := event.(type) {
	case domain.DiscountApplied:
		ref = e.Ref()
		s.countAttachment(ref, +1)
	case domain.DiscountReleased:
		ref = e.Ref()
		s.countAttachment(ref, -1)
	case domain.CouponRedeemed:
		ref = e.Ref()
	case domain.RedemptionReversed:
		ref = e.Ref()
	}
	for _, id := range [...]string{ref.CouponID, string(ref.CodeID)} {
		if id != "" {
			s.counts.put(id, s.Counts(id).Evolve(event))
		}
	}
}

func (s *Snapshot) countAttachment(ref domain.DiscountRef, change int64) {
	id := perCustomerID(ref.CouponID, ref.CustomerID)
	s.perCustomer.put(id, s.perCustomer.value(id)+change)
}

func perCustomerID(couponID, customerID string) string { return couponID + "/" + customerID }

// Counts implements [domain.State].
func (s *Snapshot) Counts(id string) domain.Counts { return s.counts.value(id) }

// CustomerAttachments implements [domain.State].
func (s *Snapshot) CustomerAttachments(couponID, customerID string) int64 {
	return s.perCustomer.value(perCustomerID(couponID, customerID))
}
