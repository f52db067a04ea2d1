package audit

import "github.com/couponry/couponry/domain"

func attaching(e domain.DiscountApplied) reading {
	if e.Imported != nil {
		return importingDiscount(e)
	}
	requests, ids := discountRequests([]domain.DiscountApplied{e})
	return reading{
		doing: "attaching coupon " + e.CouponID, needs: domain.GiveDiscounts, invalid: requests[0].Validate(), ids: ids,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			return domain.AttachDiscount(s, env, e.Owner(), requests[0])
		},
	}
}

func importingDiscount(e domain.DiscountApplied) reading {
	r := domain.DiscountImport{
		CustomerID: e.CustomerID, SubscriptionID: string(e.SubscriptionID), Coupon: e.CouponID, Code: string(e.Code),
		SourceID: string(e.Imported.SourceID), Progress: e.Progress,
	}
	if e.StartsAtGiven {
		r.StartsAt = domain.At(e.StartsAt)
	}
	if !e.Imported.EndsAt.IsZero() {
		r.EndsAt = domain.At(e.Imported.EndsAt.Time)
	}
	return reading{
		doing: "importing a discount of coupon " + e.CouponID, needs: domain.Administer, invalid: r.Validate(),
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) { return domain.ImportDiscount(s, env, r) },
	}
}

func removing(ref domain.DiscountRef) reading {
	return reading{
		doing: "removing discount " + ref.DiscountID, needs: domain.GiveDiscounts,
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
