package console

import (
	"net/url"

	"github.com/couponry/couponry/domain"
)

// A settingsEditor gives the settings' page the choices of each setting.
type settingsEditor struct{ domain.Settings }

// Stackings are the ways in which coupons can combine.
func (settingsEditor) Stackings() []option {
	return optionsOf(func(s domain.Stacking) (o option) {
		switch s {
		case domain.Compound:
			o = option{Label: "Compound", Hint: "Each applies to what the one before left. 25% and then 10% come to 32.5%."}
		case domain.Additive:
			o = option{Label: "Additive", Hint: "Each percentage is of the original amounts. 25% and 10% come to 35%."}
		case domain.MostSpecific:
			o = option{Label: "Most specific", Hint: "Only one applies: the invoice's own, else the subscription's, else the customer's. Attaching a coupon replaces the one that was there."}
		}
		return o
	})
}

// Orders are the orders in which discounts can be taken.
func (settingsEditor) Orders() []option {
	return optionsOf(func(s domain.StackingOrder) (o option) {
		switch s {
		case domain.AsAttached:
			o = option{Label: "As attached", Hint: "The customer's, then the subscription's, each oldest first, and then the invoice's own."}
		case domain.AmountsFirst:
			o = option{Label: "Amounts first", Hint: "Locked prices and free units, then amounts, then percentages."}
		case domain.PercentsFirst:
			o = option{Label: "Percentages first", Hint: "Locked prices and free units, then percentages, then amounts."}
		}
		return o
	})
}

// NewCustomerEnds are what can end a customer's being new.
func (settingsEditor) NewCustomerEnds() []option {
	return optionsOf(func(s domain.NewCustomerUntil) (o option) {
		switch s {
		case domain.FirstInvoice:
			o = option{Label: "Their first invoice", Hint: "Any invoice counts, even one for a free trial."}
		case domain.FirstCharge:
			o = option{Label: "Their first charge", Hint: "Only an invoice with a subtotal above 0 counts."}
		}
		return o
	})
}

func settingsPage(v *visit) error {
	answer, err := v.service.Settings(v.ctx, v.caller)
	if err != nil {
		return err
	}
	s := answer.Value
	values := url.Values{
		"stacking": {string(s.Stacking)}, "stacking_order": {string(s.StackingOrder)},
		"new_customer_until": {string(s.NewCustomerUntil)}, "time_zone": {s.TimeZone.String()},
	}
	setApproval(values, s.Approval)
	v.Form.prefill(values)
	return v.render("settings", settingsEditor{s})
}

func (f *form) settings() domain.Settings {
	return domain.Settings{
		Stacking: domain.Stacking(f.text("stacking")), StackingOrder: domain.StackingOrder(f.text("stacking_order")),
		NewCustomerUntil: domain.NewCustomerUntil(f.text("new_customer_until")), TimeZone: read(f, "time_zone", domain.ParseZone),
		Approval: f.approval(),
	}
}

func editSettings(v *visit) error {
	was, now := v.Form.was().settings(), v.Form.settings()
	patch := domain.SettingsPatch{
		Stacking: changed(was.Stacking, now.Stacking), StackingOrder: changed(was.StackingOrder, now.StackingOrder),
		NewCustomerUntil: changed(was.NewCustomerUntil, now.NewCustomerUntil), TimeZone: changed(was.TimeZone, now.TimeZone),
		Approval: changedApproval(was.Approval, now.Approval),
	}
	if err := v.Form.check(patch); err != nil {
		return err
	}
	answer, err := v.service.EditSettings(v.ctx, v.caller, patch)
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("settings"), "Saved. Invoices already issued stay as they are.")
}
