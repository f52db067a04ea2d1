package console

import "github.com/couponry/couponry/domain"

func attachDiscount(kind domain.Kind) handler {
	return func(v *visit) error {
		owner, name := domain.Subject{Kind: kind, ID: v.r.PathValue("id")}, v.Form.text("claim")
		request := domain.DiscountRequest{Claim: domain.Claim{Code: name}, StartsAt: v.Form.date("starts_at")}
		if v.Form.text("by") == "coupon" {
			request.Claim = domain.Claim{Coupon: name}
		}
		if name == "" {
			v.Form.problems.Add("claim", "is required")
		}
		if err := v.Form.problems.Err(); err != nil {
			return err
		}
		answer, err := v.service.AttachDiscount(v.ctx, v.caller, owner, request)
		if err != nil {
			return blame(err, "claim", claimRefusals...)
		}
		return v.done(answer.Outcome, link(ownerPath(owner)...), "Attached %s.", name)
	}
}

// claimRefusals are the refusals that the code or coupon causes, so the form shows them on that field.
var claimRefusals = []domain.RefusalCode{
	domain.NotFound, domain.CodeInactive, domain.CouponNotActive, domain.NotStarted, domain.Expired, domain.WrongCustomer,
	domain.PromotionCodesNotAllowed, domain.AlreadyAttached, domain.NotNewCustomer, domain.CurrencyMismatch,
	domain.CustomerLimitReached, domain.AttachmentLimitReached, domain.RedemptionLimitReached, domain.BudgetExhausted,
}

func removeDiscount(kind domain.Kind) handler {
	return func(v *visit) error {
		owner := domain.Subject{Kind: kind, ID: v.r.PathValue("id")}
		answer, err := v.service.RemoveDiscount(v.ctx, v.caller, owner, v.Form.text("discount"))
		if err != nil {
			return err
		}
		return v.done(answer.Outcome, link(ownerPath(owner)...), "Removed the discount. Invoices already issued stay as they are.")
	}
}
