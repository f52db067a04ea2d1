package audit

import (
	"cmp"

	"github.com/couponry/couponry/domain"
)

func stoppingCoupon(e domain.CouponStopped) reading {
	r := domain.StopRequest{Reason: e.Reason}
	return reading{
		doing: "stopping coupon " + e.CouponID, needs: domain.RunCampaigns, invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.StopCoupon(s, env, e.CouponID, r)
		},
	}
}

func removingStopped(removed []domain.DiscountRemoved) reading {
	var ids []string
	for _, e := range removed {
		ids = append(ids, e.DiscountID)
	}
	return reading{doing: "removing a stopped coupon's discounts", bySystem: true, decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
		return domain.RemoveStopped(s, ids)
	}}
}

func recordingCrossings(reached []domain.ThresholdReached) reading {
	var ids []domain.CrossingID
	for _, e := range reached {
		ids = append(ids, e.CrossingID)
	}
	return reading{doing: "recording thresholds", bySystem: true, decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
		return domain.RecordCrossings(s, ids)
	}}
}

func deactivatingCodes(e domain.CodesDeactivated) reading {
	r := domain.DeactivationRequest{Reason: string(e.Reason)}
	var ids []string
	for _, code := range e.Codes {
		ids = append(ids, code.ID)
	}
	return reading{
		doing: "deactivating codes of coupon " + e.CouponID, needs: domain.RunCampaigns, invalid: r.Validate(),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
			return domain.DeactivateCodes(s, e.CouponID, ids, r)
		},
	}
}

func givingGoodwill(e domain.CouponCreated, attached domain.DiscountApplied) reading {
	r := domain.GoodwillRequest{Offer: e.Offer, Duration: e.Duration, Reason: e.Description}
	return reading{
		doing: "giving goodwill to " + attached.Owner().ID, needs: domain.GiveDiscounts,
		invalid: cmp.Or(r.Validate(), checkRate(e.Offer)), ids: []string{e.CouponID, attached.ID},
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.GiveGoodwill(s, env, attached.Owner(), r)
		},
	}
}
