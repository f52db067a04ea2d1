package audit

import (
	"cmp"

	"github.com/couponry/couponry/domain"
)

func creatingCoupon(e domain.CouponCreated, activate bool, codes []domain.CodeCreated) reading {
	r := domain.CouponRequest{
		Name: e.Name, Reference: e.Reference, Description: e.Description, Metadata: e.Metadata,
		Offer: e.Offer, Duration: e.Duration, AppliesTo: e.AppliesTo, MinimumSubtotal: e.MinimumSubtotal,
		Exclusive: e.Exclusive, Repeatable: e.Repeatable, NewCustomersOnly: e.NewCustomersOnly, Limits: e.Limits,
		StartsAt: domain.At(e.StartsAt.Time), ExpiresAt: domain.At(e.ExpiresAt.Time), Activate: activate,
	}
	ids := []string{e.CouponID}
	if len(codes) > 0 {
		r.Code, ids = codes[0].Code, append(ids, codes[0].ID)
	}
	return reading{
		doing: "creating coupon " + e.CouponID, needs: domain.RunCampaigns, invalid: cmp.Or(r.Validate(), checkRate(e.Offer)), ids: ids,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) { return domain.CreateCoupon(s, env, r) },
	}
}

func editingCoupon(s domain.State, e domain.CouponUpdated) reading {
	old, _ := s.Coupon(e.CouponID)
	scope, limits := e.AppliesTo, e.Limits
	r := domain.CouponPatch{
		Name: domain.Set(e.Name), Reference: domain.Set(e.Reference), Description: domain.Set(e.Description),
		Metadata: replacing(old.Metadata, e.Metadata),
		Offer:    domain.Set(e.Offer), Duration: domain.Set(e.Duration),
		AppliesTo: domain.Set(&domain.ScopePatch{
			Plans: domain.Set(scope.Plans), Categories: domain.Set(scope.Categories),
			Products: domain.Set(scope.Products), Components: domain.Set(scope.Components),
		}),
		MinimumSubtotal: replacing(old.MinimumSubtotal, e.MinimumSubtotal),
		Exclusive:       domain.Set(e.Exclusive), Repeatable: domain.Set(e.Repeatable),
		NewCustomersOnly: domain.Set(e.NewCustomersOnly),
		Limits: domain.Set(&domain.LimitsPatch{
			Attachments: domain.Set(limits.Attachments), AttachmentsPerCustomer: domain.Set(limits.AttachmentsPerCustomer),
			Redemptions: domain.Set(limits.Redemptions), Budget: replacing(old.Limits.Budget, limits.Budget),
		}),
		StartsAt: domain.Set(domain.At(e.StartsAt.Time)), ExpiresAt: domain.Set(domain.At(e.ExpiresAt.Time)),
	}
	return reading{
		doing: "editing coupon " + e.CouponID, needs: domain.RunCampaigns, invalid: cmp.Or(r.Validate(), checkRate(e.Offer)),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
			return domain.EditCoupon(s, e.CouponID, r)
		},
	}
}

func movingCoupon(e domain.CouponStatusChanged) reading {
	r := domain.Transition{To: e.Status, Reason: string(e.Reason)}
	return reading{
		doing: "making coupon " + e.CouponID + " " + string(e.Status), needs: domain.RunCampaigns, invalid: r.Validate(),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
			if e.Status == domain.Deleted {
				return domain.DeleteCoupon(s, e.CouponID)
			}
			return domain.MoveCoupon(s, e.CouponID, r)
		},
	}
}

// checkRate checks a stored percentage. A request's is checked when it is parsed, not by Validate.
func checkRate(offer domain.Offer) error {
	if _, err := domain.ParsePercent(offer.Percent.String()); err != nil && !offer.Percent.IsZero() {
		return domain.InvalidField("discount.percent", "%v", err)
	}
	return nil
}
