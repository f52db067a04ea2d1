package httpapi

import (
	"net/http"

	"github.com/couponry/couponry/adapters/wire"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/domain/usecase"
)

func couponFileRoutes(s *commands.Service) []route {
	export := func(c *call, _ none) (commands.Answer[commands.CouponFile], error) {
		return s.CouponFile(c.ctx, c.caller)
	}
	return []route{
		on("GET /v1/coupon-file", "getCouponFile", "Describe the coupons, and the codes created one by one, as a file to apply", usecase.CouponFile, export),
		onFile("POST /v1/coupon-file/plan", "planCouponFile", "Check a file of coupons, and say what applying it would change", usecase.PlanCouponFile, plain(s.PlanCouponFile)),
		onFile("POST /v1/coupon-file/apply", "applyCouponFile", "Make the coupons and their codes match a file", usecase.ApplyCouponFile, plain(s.ApplyCouponFile)),
	}
}

// onFile is on for a route whose body is a file of coupons, which may be larger than other bodies.
func onFile(pattern, id, summary string, needs usecase.Guard, use useCase[commands.ApplyRequest, commands.FilePlan]) route {
	r := on(pattern, id, summary, needs, use)
	r.serve = func(c *call) error {
		if _, err := queryOf[none](c); err != nil {
			return err
		}
		body, err := c.body(maxBulkBody)
		if err != nil {
			return err
		}
		request, err := wire.DecodeCouponFile(body)
		if err != nil {
			return err
		}
		answer, err := use(c, request)
		if err != nil {
			return err
		}
		return c.reply(http.StatusOK, answer.Outcome, &answer.Value)
	}
	return r
}
