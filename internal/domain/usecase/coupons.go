package usecase

import "github.com/couponry/couponry/domain"

// Reading coupons.
const (
	Coupon           = Read(domain.ReadBusinessData)
	Coupons          = Read(domain.ReadBusinessData)
	Redemptions      = Read(domain.ReadBusinessData)
	Availability     = Read(domain.ReadBusinessData)
	RunningDiscounts = Read(domain.ReadBusinessData)
)

// CreateCoupon makes a coupon, and its first code if the request has one.
var CreateCoupon = declare(Write[domain.CouponRequest]{
	Name: "create_coupon", Needs: domain.RunCampaigns, Rule: domain.CreateCoupon,
	ReadBack: startsWith(func(c Recorded, e domain.CouponCreated) (none Reading[domain.CouponRequest]) {
		if isGoodwill(c, e) {
			return none
		}
		r := e.Request()
		r.Activate = len(eventsOf[domain.CouponStatusChanged](c)) > 0
		ids := []string{e.CouponID}
		if codes := eventsOf[domain.CodeCreated](c); len(codes) > 0 {
			r.Code, ids = codes[0].Code, append(ids, codes[0].ID)
		}
		return asked(r, "creating coupon "+e.CouponID, ids...).refusedBy(checkRate(e.Offer))
	}),
})

// EditCoupon changes a coupon.
var EditCoupon = declare(Write[On[string, domain.CouponPatch]]{
	Name: "edit_coupon", Needs: domain.RunCampaigns,
	Rule: func(s domain.State, _ domain.Env, r On[string, domain.CouponPatch]) (domain.Decision, error) {
		return domain.EditCoupon(s, r.Target, r.Body)
	},
	ReadBack: startsWith(func(c Recorded, e domain.CouponUpdated) Reading[On[string, domain.CouponPatch]] {
		old, _ := c.Before.Coupon(e.CouponID)
		return asked(About(e.CouponID, old.PatchTo(e.CouponDefinition)), "editing coupon "+e.CouponID).refusedBy(checkRate(e.Offer))
	}),
})

// MoveCoupon takes one step of a coupon's lifecycle.
var MoveCoupon = declare(Write[On[string, domain.Transition]]{
	Name: "move_coupon", Needs: domain.RunCampaigns, Rule: on(domain.MoveCouponAs),
	ReadBack: startsWith(func(c Recorded, e domain.CouponStatusChanged) (none Reading[On[string, domain.Transition]]) {
		if e.Status == domain.Deleted || len(eventsOf[domain.CouponStatusChanged](c)) > 1 {
			return none
		}
		r := domain.Transition{To: e.Status, Reason: string(e.Reason)}
		return asked(About(e.CouponID, r), "making coupon "+e.CouponID+" "+string(e.Status))
	}),
})

// DeleteCoupon deletes a coupon that was never attached.
var DeleteCoupon = declare(Write[string]{
	Name: "delete_coupon", Needs: domain.RunCampaigns,
	Rule: func(s domain.State, _ domain.Env, name string) (domain.Decision, error) {
		return domain.DeleteCoupon(s, name)
	},
	ReadBack: startsWith(func(_ Recorded, e domain.CouponStatusChanged) (none Reading[string]) {
		if e.Status != domain.Deleted {
			return none
		}
		return asked(e.CouponID, "making coupon "+e.CouponID+" deleted")
	}),
})

// StopCoupon stops all of a coupon's discounts and holds.
var StopCoupon = declare(Write[On[string, domain.StopRequest]]{
	Name: "stop_coupon", Needs: domain.RunCampaigns, Rule: on(domain.StopCoupon),
	ReadBack: startsWith(func(_ Recorded, e domain.CouponStopped) Reading[On[string, domain.StopRequest]] {
		return asked(About(e.CouponID, domain.StopRequest{Reason: e.Reason}), "stopping coupon "+e.CouponID)
	}),
})

// checkRate checks a stored percentage. A request's percentage is checked when it is parsed, and not by Validate.
func checkRate(offer domain.Offer) error {
	if _, err := domain.ParsePercent(offer.Percent.String()); err != nil && !offer.Percent.IsZero() {
		return domain.InvalidField("discount.percent", "%v", err)
	}
	for _, step := range offer.Steps {
		if _, err := domain.ParsePercent(step.Percent.String()); err != nil {
			return domain.InvalidField("discount.steps", "has a percent that %v", err)
		}
	}
	return nil
}
