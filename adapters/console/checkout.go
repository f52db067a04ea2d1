package console

import (
	"cmp"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

func couponHoldsPage(v *visit) error {
	query := projections.HoldQuery{Paging: v.paging()}
	if v.Form.checked("open") {
		query.Status = domain.HoldIsHeld
	}
	answer, err := v.service.Holds(v.ctx, v.caller, v.r.PathValue("coupon"), query)
	if err != nil {
		return err
	}
	return showTab(v, "holds", answer.Value)
}

func checkPage(v *visit) error {
	return v.render("check", (*domain.Check)(nil))
}

func (f *form) cart() domain.Cart {
	cart := domain.Cart{
		CustomerID: f.text("customer_id"), SubscriptionID: f.text("subscription_id"), Plan: f.text("plan"),
		Currency: read(f, "currency", domain.ParseCurrency), Attributes: f.pairs("attributes"),
	}
	line := domain.Line{ID: "1", Quantity: read(f, "quantity", parseQuantity), Category: f.text("category"), Product: f.text("product"), Component: f.text("component")}
	switch {
	case f.text("amount") == "":
		if f.text("quantity")+line.Category+line.Product+line.Component != "" {
			f.problems.Add("amount", "is required with units, a category, a product or a component")
		}
	case f.text("currency") == "":
		f.problems.Add("currency", "is required with a price")
	default:
		line.Amount = read(f, "amount", func(text string) (domain.Amount, error) { return parseMoney(text, cart.Currency) })
		cart.Lines = []domain.Line{line}
	}
	return cart
}

func checkCode(v *visit) error {
	request := domain.CheckRequest{Code: v.Form.text("code"), Cart: v.Form.cart()}
	if err := cmp.Or(v.Form.check(request), request.Validate()); err != nil {
		return err
	}
	// The code is first looked for without the customer, so that a typing mistake here does not count as their guess.
	answer, err := v.service.CheckCode(v.ctx, v.caller, domain.CheckRequest{Code: request.Code})
	if err == nil && !answer.Value.Code.IsZero() {
		answer, err = v.service.CheckCode(v.ctx, v.caller, request)
	}
	if domain.CodeOf(err) == domain.TooManyAttempts {
		return v.render("check", &domain.Check{
			Reason: domain.TooManyAttempts,
			Detail: "this customer has tried too many unknown codes, so for a while every code is refused at checkout. Support can still attach one for them",
		})
	} else if err != nil {
		return err
	}
	return v.render("check", new(answer.Value.In(v.style())))
}
