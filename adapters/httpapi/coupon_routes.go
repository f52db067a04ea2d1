package httpapi

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

type transitionRequest struct {
	Reason string `json:"reason,omitzero" doc:"Required to deprecate."`
}

type activationRequest struct {
	Reason        string `json:"reason,omitzero"`
	ExpectedTerms string `json:"expected_terms,omitzero" doc:"The coupon's terms_digest when it was read. If the terms have changed since, the answer is 409 terms_changed."`
}

func couponRoutes(s *commands.Service) []route {
	moveTo := func(status domain.CouponStatus) useCase[transitionRequest, projections.CouponDetails] {
		return func(c *call, r transitionRequest) (commands.Answer[projections.CouponDetails], error) {
			return s.MoveCoupon(c.ctx, c.caller, c.ids[0], domain.Transition{To: status, Reason: r.Reason})
		}
	}
	activate := func(c *call, r activationRequest) (commands.Answer[projections.CouponDetails], error) {
		return s.MoveCoupon(c.ctx, c.caller, c.ids[0], domain.Transition{To: domain.Active, Reason: r.Reason, ExpectedTerms: r.ExpectedTerms})
	}
	return append([]route{
		creating("POST /v1/coupons", "createCoupon", "Create a coupon", usecase.CreateCoupon, plain(s.CreateCoupon)),
		on("GET /v1/coupons", "listCoupons", "List coupons", usecase.Coupons, plain(s.Coupons)),
		on("GET /v1/coupons/{coupon}", "getCoupon", "Get a coupon by its id or reference", usecase.Coupon, named(s.CouponAsOf)),
		on("PATCH /v1/coupons/{coupon}", "editCoupon", "Edit a coupon", usecase.EditCoupon, named(s.EditCoupon)),
		on("DELETE /v1/coupons/{coupon}", "deleteCoupon", "Delete a coupon that was never attached", usecase.DeleteCoupon, byID(s.DeleteCoupon)),
		on("POST /v1/coupons/{coupon}/activate", "activateCoupon", "Let a coupon be attached", usecase.MoveCoupon, activate),
		on("POST /v1/coupons/{coupon}/deactivate", "deactivateCoupon", "Pause new attachments", usecase.MoveCoupon, moveTo(domain.Inactive)),
		on("POST /v1/coupons/{coupon}/deprecate", "deprecateCoupon", "Retire a coupon for good", usecase.MoveCoupon, moveTo(domain.Deprecated)),
		on("POST /v1/coupons/{coupon}/archive", "archiveCoupon", "Leave a coupon out of lists", usecase.MoveCoupon, moveTo(domain.Archived)),
		on("POST /v1/coupons/{coupon}/stop", "stopCoupon", "Stop all of a coupon's discounts and holds, and deactivate it", usecase.StopCoupon, named(s.StopCoupon)),
		on("GET /v1/coupons/{coupon}/running", "countRunningDiscounts", "Count the discounts that a stop would remove, or has left to remove", usecase.RunningDiscounts, byID(s.RunningDiscounts)),
		redemptionsRoute(),
		on("GET /v1/coupons/{coupon}/discounts", "listCouponDiscounts", "List who attached a coupon", usecase.CouponDiscounts, named(s.CouponDiscounts)),
	}, append(moveRoutes(s), couponFileRoutes(s)...)...)
}
