package console

import (
	"net/url"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// singleUse is the form's choice for codes that can each be attached only once.
const singleUse = "single"

func codesPage(v *visit) error {
	if text := v.Form.text("code"); text != "" {
		answer, err := v.service.Code(v.ctx, v.caller, text)
		if err == nil {
			return v.redirect(link("codes", answer.Value.ID))
		} else if domain.CodeOf(err) != domain.NotFound {
			return err
		}
		v.refused(blame(err, "code", domain.NotFound))
	}
	answer, err := v.service.Codes(v.ctx, v.caller, projections.CodeQuery{Paging: v.paging()})
	if err != nil {
		return err
	}
	return v.render("codes", answer.Value)
}

// codeQuery asks for the codes of the path's coupon that the page's filter picks.
func (v *visit) codeQuery(p projections.Paging) projections.CodeQuery {
	return projections.CodeQuery{Coupon: v.r.PathValue("coupon"), Use: projections.CodeUse(v.Form.text("use")), Paging: p}
}

func couponCodesPage(v *visit) error {
	answer, err := v.service.Codes(v.ctx, v.caller, v.codeQuery(v.paging()))
	if err != nil {
		return err
	}
	return showTab(v, "codes", answer.Value)
}

func downloadCodes(v *visit) error {
	query := v.codeQuery(projections.Paging{Limit: new(int64(projections.MaxPageSize))})
	query.Batch = v.Form.text("batch")
	columns, err := v.codeColumns(query.Coupon)
	if err != nil {
		return err
	}
	return download(v, "codes.csv", columns, func(after string) (projections.Page[projections.CodeDetails], error) {
		query.After = after
		answer, err := v.service.Codes(v.ctx, v.caller, query)
		return answer.Value, err
	})
}

// couponForCodes refuses an archived coupon before anyone fills in a form for its codes.
func (v *visit) couponForCodes() (projections.CouponDetails, error) {
	coupon, err := v.pathCoupon()
	if coupon.Status == domain.Archived {
		err = domain.Refuse(domain.CouponNotActive, "this coupon is archived, so nobody could use a new code for it")
	}
	return coupon, err
}

// addCodesPage shows the form for one new code, or for many.
func addCodesPage(way string) handler {
	return func(v *visit) error {
		coupon, err := v.couponForCodes()
		if err != nil {
			return err
		}
		v.Form.suggest("format", "########")
		v.Form.suggest("use", singleUse)
		return v.render("codes_"+way, couponTab[struct{}]{CouponDetails: coupon, Tab: way})
	}
}

func (f *form) codeLimits() domain.CodeLimitsRequest {
	return domain.CodeLimitsRequest{
		MaxAttachments: f.limit("max_attachments"), CustomerID: f.text("customer_id"),
		StartsAt: f.date("starts_at"), ExpiresAt: f.date("expires_at"),
	}
}

func createCode(v *visit) error {
	request := domain.CodeRequest{Coupon: v.r.PathValue("coupon"), Code: read(v.Form, "code", domain.ParseCode), CodeLimitsRequest: v.Form.codeLimits()}
	if v.Form.text("code") == "" {
		v.Form.problems.Add("code", "type the code that customers will use, such as SPRING25")
	}
	if err := v.Form.check(request); err != nil {
		return err
	}
	answer, err := v.service.CreateCode(v.ctx, v.caller, request)
	if err != nil {
		return blame(err, "code", domain.CodeTaken)
	}
	return v.done(answer.Outcome, link("coupons", request.Coupon, "codes"), "Added the code %s.", answer.Value.Code)
}

func generateCodes(v *visit) error {
	request := domain.GenerateRequest{Coupon: v.r.PathValue("coupon"), Format: v.Form.text("format"), Count: v.Form.count("count"), CodeLimitsRequest: v.Form.codeLimits()}
	if v.Form.text("use") == singleUse {
		request.MaxAttachments = new(int64(1))
	}
	if err := v.Form.check(request); err != nil {
		return err
	}
	answer, err := v.service.GenerateCodes(v.ctx, v.caller, request)
	if err != nil {
		return err
	}
	if answer.Replayed {
		return v.sentBefore(answer.Outcome, link("coupons", request.Coupon, "codes"), "The codes that it generated are listed here.")
	}
	v.leaveReceipt(receipt{answer.Position, "Generated " + plural(answer.Value.Created, "code") + ".", answer.Value.Warning})
	return v.redirect(link("coupons", request.Coupon, "codes"))
}

func codePage(v *visit) error {
	answer, err := v.service.Code(v.ctx, v.caller, v.r.PathValue("code"))
	if err != nil {
		return err
	}
	code := answer.Value
	values := url.Values{"customer_id": {string(code.CustomerID)}}
	setLimit(values, "max_attachments", code.MaxAttachments)
	setValidity(values, code.Validity, v.Zone)
	v.Form.prefill(values)
	return v.render("code", code)
}

func editCode(v *visit) error {
	was, now := v.Form.was().codeLimits(), v.Form.codeLimits()
	patch := domain.CodePatch{
		MaxAttachments: changed(was.MaxAttachments, now.MaxAttachments), CustomerID: changed(was.CustomerID, now.CustomerID),
		StartsAt: changed(was.StartsAt, now.StartsAt), ExpiresAt: changed(was.ExpiresAt, now.ExpiresAt),
	}
	if err := v.Form.check(patch); err != nil {
		return err
	}
	answer, err := v.service.EditCode(v.ctx, v.caller, v.r.PathValue("code"), patch)
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("codes", answer.Value.ID), "Saved.")
}

func switchCode(v *visit) error {
	answer, err := v.service.SwitchCode(v.ctx, v.caller, v.r.PathValue("code"), v.Form.checked("active"))
	if err != nil {
		return err
	}
	notice := "The code is inactive. Discounts already attached with it go on."
	if answer.Value.Active {
		notice = "Activated the code."
	}
	return v.done(answer.Outcome, link("codes", answer.Value.ID), "%s", notice)
}
