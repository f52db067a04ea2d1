package domain

import (
	"slices"
	"time"
)

// An honouringState is the state after the void of an invoice that is being replaced. It shows the coupons,
// codes and holds which that invoice had as still on offer. Their caps and budgets are as they stand.
type honouringState struct {
	*workingState
	coupons map[string]bool
	codes   []PromotionCode
	holds   map[string]bool // those that are used, released or expired
}

func honouring(w *workingState, replaced *Invoice, now time.Time) honouringState {
	s := honouringState{workingState: w, coupons: map[string]bool{}, holds: map[string]bool{}}
	for _, step := range replaced.OneOffCoupons() {
		if s.honour(step.CouponID) && step.CodeID != "" {
			code, _ := w.Code(step.CodeID)
			code.Active, code.StartsAt, code.ExpiresAt = true, NullTime{}, NullTime{}
			s.codes = append(s.codes, code)
		}
	}
	for _, oneOff := range replaced.OneOffs {
		if hold, found := w.Hold(oneOff.Hold); found && hold.At(now).Status != HoldIsHeld {
			for _, id := range append(slices.Clip(hold.Promotions), hold.ID) {
				s.holds[id] = true
			}
		}
	}
	return s
}

// An honouredPromotion is an automatic promotion that a replaced invoice had.
type honouredPromotion struct {
	coupon Coupon
	owner  Subject // who had it. It is zero if neither invoice is shared, so that a wrong subscription can be corrected
}

// promotions honours the automatic promotions of the replaced invoice, and lists them.
func (s honouringState) promotions(replaced *Invoice, replacement *Bill) (honoured []honouredPromotion) {
	shared := replaced.Shared() || replacement.namesSubscriptions()
	for _, step := range replaced.Steps {
		if d, _ := s.Discount(step.DiscountID); d.Automatic && step.RedemptionID != "" && s.honour(d.CouponID) {
			var promotion honouredPromotion
			if promotion.coupon, _ = s.Coupon(d.CouponID); shared {
				promotion.owner = d.Owner()
			}
			honoured = append(honoured, promotion)
		}
	}
	return honoured
}

// honour keeps a coupon on offer, and reports whether it could. A stop is meant to end all spending, so it is not undone.
func (s honouringState) honour(couponID string) bool {
	coupon, _ := s.workingState.Coupon(couponID)
	s.coupons[couponID] = coupon.StoppedAt.IsZero() && coupon.Status != Deleted
	return s.coupons[couponID]
}

func (s honouringState) Coupon(id string) (Coupon, bool) { return s.onOffer(s.workingState.Coupon(id)) }

func (s honouringState) CouponByReference(reference string) (Coupon, bool) {
	return s.onOffer(s.workingState.CouponByReference(reference))
}

// onOffer also drops new_customers_only, since the customer's later invoices do not make the replaced one less their first.
func (s honouringState) onOffer(coupon Coupon, found bool) (Coupon, bool) {
	if s.coupons[coupon.ID] {
		coupon.Status, coupon.Validity, coupon.NewCustomersOnly = Active, Validity{}, false
	}
	return coupon, found
}

func (s honouringState) Code(id string) (PromotionCode, bool) {
	for _, code := range s.codes {
		if code.ID == id {
			return code, true
		}
	}
	return s.workingState.Code(id)
}

// CodeByText finds an honoured code even if a newer one has taken its text.
func (s honouringState) CodeByText(text Code) (PromotionCode, bool) {
	for _, code := range s.codes {
		if code.Code.Key() == text.Key() {
			return code, true
		}
	}
	return s.workingState.CodeByText(text)
}

func (s honouringState) CodesLike(typed string) []PromotionCode {
	for _, code := range s.codes {
		if LooseCodeKey(code.Code.text) == LooseCodeKey(typed) {
			return []PromotionCode{code}
		}
	}
	return s.workingState.CodesLike(typed)
}

// Hold gives only the coupon, the code and the promise of a hold that has ended. Those are then attached as if
// the request had named them, and the hold is not used a second time.
func (s honouringState) Hold(id string) (Hold, bool) {
	hold, found := s.workingState.Hold(id)
	if s.holds[id] {
		return Hold{Origin: hold.Origin, PaymentMethodRequired: hold.PaymentMethodRequired, Promotions: hold.Promotions}, true
	}
	return hold, found
}
