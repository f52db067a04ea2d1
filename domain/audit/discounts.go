package audit

import "github.com/couponry/couponry/domain"

func attaching(e domain.DiscountApplied) reading {
	requests, ids := discountRequests([]domain.DiscountApplied{e})
	return reading{
		doing: "attaching coupon " + e.CouponID, needs: domain.RunBilling, invalid: requests[0].Validate(), ids: ids,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.AttachDiscount(s, env, e.Owner(), requests[0])
		},
	}
}

func removing(ref domain.DiscountRef) reading {
	return reading{
		doing: "removing discount " + ref.DiscountID, needs: domain.RunBilling,
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
			return domain.RemoveDiscount(s, ref.Owner(), ref.DiscountID)
		},
	}
}

// discountRequests returns what was asked for to get these discounts, and their ids.
func discountRequests(attached []domain.DiscountApplied) (requests []domain.DiscountRequest, ids []string) {
	for _, d := range attached {
		r := domain.DiscountRequest{Progress: d.Progress}
		switch {
		case d.HoldID != "":
			r.Hold = d.HoldID
		case d.Code != "":
			r.Code = string(d.Code)
		default:
			r.Coupon = d.CouponID
		}
		if d.StartsAtGiven {
			r.StartsAt = domain.At(d.StartsAt)
		}
		requests, ids = append(requests, r), append(ids, d.ID)
	}
	return requests, ids
}
