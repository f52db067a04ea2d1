package console

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// A couponTab is one of the pages about a coupon, which share a heading.
type couponTab[T any] struct {
	projections.CouponDetails
	Tab  string
	List T
}

func (v *visit) pathCoupon() (projections.CouponDetails, error) {
	answer, err := v.service.Coupon(v.ctx, v.caller, v.r.PathValue("coupon"))
	return answer.Value, err
}

// OnCoupon reports whether the page is about one coupon. If it is, its rows leave out the coupon's name.
func (v *visit) OnCoupon() bool { return v.r.PathValue("coupon") != "" }

// showTab renders a tab of the coupon that the path names.
func showTab[T any](v *visit, tab string, list T) error {
	coupon, err := v.pathCoupon()
	if err != nil {
		return err
	}
	return v.render("coupon_"+tab, couponTab[T]{coupon, tab, list})
}

func couponsPage(v *visit) error {
	answer, err := v.service.Coupons(v.ctx, v.caller, projections.CouponQuery{
		Status: domain.CouponStatus(v.Form.text("status")), Search: v.Form.text("q"), Paging: v.paging(),
	})
	if err != nil {
		return err
	}
	return v.render("coupons", answer.Value)
}

func couponPage(v *visit) error {
	history, err := v.history(domain.KindCoupon, v.r.PathValue("coupon"), newest(latestEvents))
	if err != nil {
		return err
	}
	return showTab(v, "summary", history)
}

func timelinePage(v *visit) error {
	history, err := v.history(domain.KindCoupon, v.r.PathValue("coupon"), v.paging())
	if err != nil {
		return err
	}
	return showTab(v, "timeline", history)
}

func couponDiscountsPage(v *visit) error {
	answer, err := v.service.CouponDiscounts(v.ctx, v.caller, v.r.PathValue("coupon"), projections.DiscountQuery{Paging: v.paging()})
	if err != nil {
		return err
	}
	return showTab(v, "discounts", answer.Value)
}

func redemptionsPage(v *visit) error {
	answer, err := v.service.Redemptions(v.ctx, v.caller, v.r.PathValue("coupon"), v.paging())
	if err != nil {
		return err
	}
	return showTab(v, "redemptions", answer.Value)
}

func moveCoupon(v *visit) error {
	step := domain.Transition{To: domain.CouponStatus(v.Form.text("to")), Reason: v.Form.text("reason")}
	answer, err := v.service.MoveCoupon(v.ctx, v.caller, v.r.PathValue("coupon"), step)
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("coupons", answer.Value.ID), "The coupon is now %s.", answer.Value.Status)
}

func deleteCoupon(v *visit) error {
	answer, err := v.service.DeleteCoupon(v.ctx, v.caller, v.r.PathValue("coupon"))
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("coupons"), "Deleted %s.", answer.Value.Name)
}
