package audit

import (
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

func placingHold(entry journal.Entry, e domain.HoldPlaced) reading {
	// Rounded up, since the longest life of a hold can cut a whole number of seconds short.
	seconds := int64((e.ExpiresAt.Sub(entry.At) + time.Second - 1) / time.Second)
	r := domain.HoldRequest{Code: string(e.Code), Cart: e.Cart, ExpiresIn: &seconds}
	if r.Code == "" {
		r.Coupon = e.CouponID
	}
	return reading{
		doing: "placing hold " + e.ID, needs: domain.CheckOut, invalid: r.Validate(), ids: []string{e.ID},
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			decision, _, err := domain.PlaceHold(s, env, r)
			return decision, err
		},
	}
}

func releasingHold(e domain.HoldEnded) reading {
	return reading{doing: "releasing hold " + e.HoldID, needs: domain.CheckOut, decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
		return domain.ReleaseHold(s, env, e.HoldID)
	}}
}
