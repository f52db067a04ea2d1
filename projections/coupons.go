package projections

import (
	"strings"

	"github.com/couponry/couponry/domain"
)

var couponSchema = []string{listedTable("coupons"), lookupTable("coupon_references")}

type couponView struct {
	coupons    *table[domain.Coupon]
	references *table[string] // the id of the coupon that holds each one
}

func (s *Snapshot) openCoupons() {
	s.coupons = newTable[domain.Coupon](s, "coupons", rememberFew)
	s.references = newTable[string](s, "coupon_references", rememberFew)
}

func (s *Snapshot) foldCoupons(event domain.Event) {
	var id string
	switch e := event.(type) {
	case domain.CouponCreated:
		id = e.CouponID
	case domain.CouponUpdated:
		id = e.CouponID
	case domain.CouponStatusChanged:
		id = e.CouponID
	case domain.CouponExpired:
		id = e.CouponID
	case domain.DiscountApplied:
		if id = e.CouponID; s.coupons.value(id).EverAttached {
			return
		}
	default:
		return
	}
	before := s.coupons.value(id)
	after := before.Evolve(event)
	s.coupons.put(id, after)
	if after.Reference != before.Reference {
		if before.Reference != "" {
			s.references.put(domain.ReferenceKey(before.Reference), "")
		}
		s.references.put(domain.ReferenceKey(after.Reference), id)
	}
	s.reschedule(domain.Subject{Kind: domain.KindCoupon, ID: id}, before.DueAt(), after.DueAt())
}

// Coupon implements [domain.State].
func (s *Snapshot) Coupon(id string) (domain.Coupon, bool) { return s.coupons.get(id) }

// CouponByReference implements [domain.State].
func (s *Snapshot) CouponByReference(reference string) (domain.Coupon, bool) {
	return s.coupons.get(s.references.value(domain.ReferenceKey(reference)))
}

// CouponDetails is a coupon with its use.
type CouponDetails struct {
	domain.Coupon
	Counts   domain.Counts          `json:"counts"`
	Warnings []domain.CouponWarning `json:"warnings,omitempty" doc:"What is allowed and may not be meant."`
}

// CouponDetails adds its counts and its warnings to a coupon.
func (s *Snapshot) CouponDetails(coupon domain.Coupon) CouponDetails {
	return CouponDetails{coupon, s.Counts(coupon.ID), coupon.Warnings()}
}

// A CouponQuery lists coupons.
type CouponQuery struct {
	Status domain.CouponStatus `json:"status,omitzero" doc:"Without it, archived coupons are left out."`
	Search string              `json:"q,omitzero" doc:"Text that the name or the reference contains."`
	Paging
}

// Coupons lists coupons.
func (s *Snapshot) Coupons(q CouponQuery) (Page[CouponDetails], error) {
	var where filter
	if q.Status == "" {
		where.add(`state ->> 'status' NOT IN (?, ?)`, string(domain.Archived), string(domain.Deleted))
	}
	where.addIf(`state ->> 'status' = ?`, string(q.Status))
	search := domain.ReferenceKey(q.Search)
	matches := func(c domain.Coupon) bool {
		return strings.Contains(domain.ReferenceKey(c.Name), search) || strings.Contains(domain.ReferenceKey(c.Reference), search)
	}
	return listIf(s.coupons, where, q.Paging, matches, s.CouponDetails)
}
