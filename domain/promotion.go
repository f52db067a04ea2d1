package domain

import (
	"cmp"
	"fmt"
	"slices"
)

// maxPromotions bounds the automatic promotions that are active at once, since every invoice tries each of them.
const maxPromotions = 20

// activePromotions is a look-up that lists what [EvolvePromotions] returns.
type activePromotions interface {
	ActivePromotions() []Coupon
}

// takenPromotions is a look-up that lists the automatic coupons which a customer or a subscription has had,
// once for each discount that still counts as an attachment.
type takenPromotions interface {
	PromotionsTaken(owner Subject) (couponIDs []string)
}

// EvolvePromotions brings a changed coupon into the list of the active automatic promotions, which has the oldest first.
func EvolvePromotions(active []Coupon, changed Coupon) []Coupon {
	next := slices.DeleteFunc(slices.Clone(active), func(c Coupon) bool { return c.ID == changed.ID })
	if changed.Automatic && changed.Status == Active {
		next = append(next, changed)
		slices.SortFunc(next, oldestFirst)
	}
	return next
}

func oldestFirst(a, b Coupon) int {
	return cmp.Or(a.CreatedAt.Compare(b.CreatedAt), cmp.Compare(a.ID, b.ID))
}

// promotionsOf lists the active automatic promotions. A state without the look-up has none, because [checkRoomForPromotion] lets it activate none.
func promotionsOf(s State) []Coupon {
	if index, found := lookUp[activePromotions](s); found {
		return index.ActivePromotions()
	}
	return nil
}

func promotionsTakenBy(s State, owner Subject) []string {
	if index, found := lookUp[takenPromotions](s); found {
		return index.PromotionsTaken(owner)
	}
	return nil
}

// ActivePromotions passes on the list of the state below.
func (w *workingState) ActivePromotions() []Coupon { return promotionsOf(w.FullState) }

// PromotionsTaken leaves out the discounts that this decision has released.
func (w *workingState) PromotionsTaken(owner Subject) []string {
	taken := slices.Clone(promotionsTakenBy(w.FullState, owner))
	for _, event := range w.events {
		if e, released := event.(DiscountReleased); released && e.Owner() == owner {
			if i := slices.Index(taken, e.CouponID); i >= 0 {
				taken = slices.Delete(taken, i, i+1)
			}
		}
	}
	return taken
}

// checkRoomForPromotion refuses to activate one automatic promotion too many.
func checkRoomForPromotion(s State, coupon CouponDefinition) error {
	if !coupon.Automatic {
		return nil
	}
	_, listsActive := lookUp[activePromotions](s)
	if _, listsTaken := lookUp[takenPromotions](s); !listsActive || !listsTaken {
		return fmt.Errorf("an automatic promotion: %w", ErrStateTooOld)
	}
	if len(promotionsOf(s)) >= maxPromotions {
		return Refuse(TooManyDiscounts, "coupon %s cannot become active: %d automatic promotions are, counting any that have expired; deactivate one first", coupon.Reference, maxPromotions)
	}
	return nil
}

// PassedOver is an automatic promotion that an invoice tried and did not get.
type PassedOver struct {
	CouponID string `json:"coupon_id"`
	Reason   string `json:"reason" doc:"The code with which attaching it was refused, or the reason for which it was skipped."`
}
