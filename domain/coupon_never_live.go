package domain

// A new code is active, and a draft's only way to inactive or deprecated leads through active.
// These rules record both steps in one command, so that no customer can come between them.

// CloseDraft makes a draft inactive or deprecated.
func CloseDraft(s State, env Env, name string, r Transition) (Decision, error) {
	activated, err := MoveCouponAs(s, env, name, Transition{To: Active})
	if err != nil {
		return Decision{}, err
	}
	coupon, _ := s.Coupon(activated.Resource)
	if coupon.Status != Draft {
		return Decision{}, Refuse(InvalidTransition, "coupon %s is %s, and no longer a draft", coupon.Reference, coupon.Status)
	}
	coupon.Status = Active
	closed, err := MoveCoupon(withCoupon{Full(s), coupon}, coupon.ID, r)
	if err != nil {
		return Decision{}, err
	}
	return decided(coupon.ID, append(activated.Events, closed.Events...)...)
}

// CreateInactiveCode adds a promotion code to a coupon, and deactivates it.
func CreateInactiveCode(s State, env Env, r CodeRequest) (Decision, error) {
	created, err := CreateCode(s, env, r)
	if err != nil {
		return Decision{}, err
	}
	code := PromotionCode{}.Evolve(created.Events[0])
	return decided(code.ID, created.Events[0], CodeSwitched{CodeRef: code.ref()})
}
