package projections

import (
	"cmp"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

var discountSchema = []string{
	listedTable("discounts", "coupon_id TEXT NOT NULL", "owner TEXT"),
	`CREATE INDEX discounts_by_coupon ON discounts (coupon_id)`,
	`CREATE INDEX discounts_by_owner ON discounts (owner) WHERE owner IS NOT NULL`,
	lookupTable("active_discounts"),
}

type discountView struct {
	discounts *table[discountRow]
	// active is what finalization reads: each owner's open discounts, oldest first.
	active *table[[]activeDiscount]
}

type discountRow struct {
	domain.Discount
	Position int64 `json:"position"` // of its attachment
	// ByPartner is set if a partner's key attached it.
	ByPartner bool `json:"by_partner,omitzero"`
}

type activeDiscount struct {
	ID       string `json:"id"`
	Position int64  `json:"position"`
}

func (s *Snapshot) openDiscounts() {
	s.discounts = newTable[discountRow](s, "discounts", rememberMany).withColumns(func(d discountRow) []any {
		if d.Kind() == domain.KindAddon || d.Kind() == domain.KindInvoice {
			return []any{d.CouponID, nil} // not among the owner's own
		}
		return []any{d.CouponID, ownerID(d.Owner())}
	}, "coupon_id", "owner")
	s.active = newTable[[]activeDiscount](s, "active_discounts", 2*rememberMany)
}

func ownerID(owner domain.Subject) string { return string(owner.Kind) + "/" + owner.ID }

func (s *Snapshot) foldDiscounts(e *journal.Entry) {
	event, ok := e.Event.(domain.DiscountEvent)
	if !ok {
		return
	}
	id := event.Ref().DiscountID
	before, existed := s.discounts.get(id)
	after := discountRow{before.Evolve(event), cmp.Or(before.Position, e.Position), before.ByPartner}
	if !existed && after.Kind() == domain.KindSubscription {
		key, _ := s.APIKey(e.Actor)
		after.ByPartner = key.Role == domain.PartnerRole
	}
	s.discounts.put(id, after)
	switch event.(type) {
	case domain.DiscountShortened, domain.DiscountRemoved:
		s.scheduleDiscount(after.Discount)
	default:
		s.reschedule(domain.Subject{Kind: domain.KindDiscount, ID: id}, before.DueAt(), after.DueAt())
	}

	if wasOpen := existed && before.Open(); wasOpen == after.Open() {
		return
	}
	owner := ownerID(after.Owner())
	open := slices.DeleteFunc(slices.Clone(s.active.value(owner)), func(d activeDiscount) bool { return d.ID == id })
	if after.Open() {
		open = append(open, activeDiscount{id, after.Position})
		slices.SortFunc(open, func(a, b activeDiscount) int { return cmp.Compare(a.Position, b.Position) })
	}
	s.active.put(owner, open)
}

// Discount implements [domain.State].
func (s *Snapshot) Discount(id string) (domain.Discount, bool) {
	d, found := s.discounts.get(id)
	return d.Discount, found
}

// OpenDiscounts implements [domain.State].
func (s *Snapshot) OpenDiscounts(owner domain.Subject) []domain.Discount {
	var open []domain.Discount
	for _, d := range s.active.value(ownerID(owner)) {
		open = append(open, s.discounts.value(d.ID).Discount)
	}
	return open
}

// A StatusFilter is a [domain.DiscountStatus], or "all".
type StatusFilter string

// AnyStatus lets every discount through.
const AnyStatus StatusFilter = "all"

// Options implements [domain.Enum].
func (StatusFilter) Options() []string {
	return append(domain.StatusActive.Options(), string(AnyStatus))
}

// Admits reports whether an owner's list shows a discount of this status.
func (f StatusFilter) Admits(status domain.DiscountStatus) bool {
	return f == AnyStatus || cmp.Or(domain.DiscountStatus(f), domain.StatusActive) == status
}

// A DiscountQuery lists discounts.
type DiscountQuery struct {
	Status StatusFilter `json:"status,omitzero"`
	Paging
}

// DiscountsOf lists a customer's or a subscription's own discounts: the active
// ones, unless the query asks otherwise.
func (s *Snapshot) DiscountsOf(owner domain.Subject, q DiscountQuery) (Page[domain.Discount], error) {
	q.Status = cmp.Or(q.Status, StatusFilter(domain.StatusActive))
	return s.listDiscounts(`owner = ?`, ownerID(owner), q)
}

// DiscountsFrom lists the attachments of a coupon: all, unless the query asks otherwise.
func (s *Snapshot) DiscountsFrom(couponID string, q DiscountQuery) (Page[domain.Discount], error) {
	return s.listDiscounts(`coupon_id = ?`, couponID, q)
}

func (s *Snapshot) listDiscounts(condition, id string, q DiscountQuery) (Page[domain.Discount], error) {
	var where filter
	where.add(condition, id)
	if q.Status != AnyStatus {
		where.addIf(`state ->> 'status' = ?`, string(q.Status))
	}
	return list(s.discounts, where, q.Paging, func(d discountRow) domain.Discount { return d.Discount })
}
