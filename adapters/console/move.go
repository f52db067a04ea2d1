package console

import (
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

func (c *console) moveRoutes() {
	c.form("coupons/{coupon}/move", usecase.MoveDiscounts, moveAll, moveAllPage)
	c.form("discounts/{id}/move", usecase.MoveDiscount, moveOne, moveOnePage)
}

func (v *visit) MayMove() bool { return usecase.MoveDiscounts.Allows(v.Actor) }

// moveRefusals are the refusals that the new coupon causes, so the form shows them on that field.
var moveRefusals = []domain.RefusalCode{domain.AlreadyAttached, domain.CurrencyMismatch, domain.NeedsApproval}

// move reads the form of a move.
func (f *form) move() (domain.MoveRequest, error) {
	request := domain.MoveRequest{To: f.text("to"), Reason: f.text("reason")}
	return request, f.check(request)
}

// MoveTargets lists the latest coupons that a coupon's discounts can be moved to.
func (v *visit) MoveTargets(fromID string) ([]option, error) {
	from, err := v.Coupon(fromID)
	if err != nil {
		return nil, err
	}
	active, err := v.service.Coupons(v.ctx, v.caller, projections.CouponQuery{Status: domain.Active, Paging: newest(projections.MaxPageSize)})
	var targets []option
	for _, c := range active.Value.Data {
		if c.ID != from.ID && (c.Duration.Type == domain.Forever || c.Duration.Type == from.Duration.Type) {
			targets = append(targets, option{Value: c.ID, Label: c.Name + " (" + c.Reference + ")"})
		}
	}
	if len(targets) > 1 { // none of several is chosen for the person
		targets = append([]option{{Label: "Choose a coupon"}}, targets...)
	}
	return targets, err
}

func moveAllPage(v *visit) error {
	paging := v.paging()
	paging.NewestFirst = false
	progress, err := v.service.MoveProgress(v.ctx, v.caller, v.r.PathValue("coupon"), paging)
	if err != nil {
		return err
	}
	return showTab(v, "move", progress.Value)
}

func moveAll(v *visit) error {
	request, err := v.Form.move()
	if err != nil {
		return err
	}
	answer, err := step[projections.MoveProgress](func(c commands.Caller) (commands.Answer[projections.MoveProgress], error) {
		return v.service.MoveDiscounts(v.ctx, c, v.r.PathValue("coupon"), request)
	}).confirmed(v)
	if err != nil {
		return blame(err, "to", moveRefusals...)
	}
	notice := "Moved " + plural(answer.Value.Moved, "discount") + "."
	if answer.Value.Moving > 0 {
		notice += " The rest follow in the background."
	}
	return v.done(answer.Outcome, link("coupons", answer.Value.CouponID, "move"), "%s", notice)
}

func moveOnePage(v *visit) error {
	answer, err := v.service.Discount(v.ctx, v.caller, v.r.PathValue("id"))
	if err != nil {
		return err
	}
	owner := answer.Value.Owner()
	return v.render("discount_move", struct {
		Discounts []domain.Discount
		CouponID  string
		Owner     ownerLink
	}{[]domain.Discount{answer.Value}, answer.Value.CouponID, ownerLink{owner, link(ownerPath(owner)...)}})
}

func moveOne(v *visit) error {
	request, err := v.Form.move()
	if err != nil {
		return err
	}
	answer, err := step[domain.Discount](func(c commands.Caller) (commands.Answer[domain.Discount], error) {
		return v.service.MoveDiscount(v.ctx, c, v.r.PathValue("id"), request)
	}).confirmed(v)
	if err != nil {
		return blame(err, "to", moveRefusals...)
	}
	return v.done(answer.Outcome, link(ownerPath(answer.Value.Owner())...), "Moved the discount. Invoices already issued stay as they are.")
}
