package console

import (
	"net/url"

	"github.com/couponry/couponry/domain"
)

func offeringsPage(v *visit) error {
	answer, err := v.service.Offerings(v.ctx, v.caller, v.paging())
	if err != nil {
		return err
	}
	return v.render("offerings", answer.Value)
}

func (f *form) offering() domain.OfferingRequest {
	return domain.OfferingRequest{ID: f.text("id"), Name: f.text("name"), Plan: f.text("plan"), Prices: f.requiredAmounts("prices", 0)}
}

func createOffering(v *visit) error {
	request := v.Form.offering()
	if err := v.Form.check(request); err != nil {
		return err
	}
	answer, err := v.service.CreateOffering(v.ctx, v.caller, request)
	if err != nil {
		return blame(err, "id", domain.AlreadyExists)
	}
	return v.done(answer.Outcome, link("offerings"), "Added %s.", answer.Value.Name)
}

func editOfferingPage(v *visit) error {
	answer, err := v.service.Offering(v.ctx, v.caller, v.r.PathValue("id"))
	if err != nil {
		return err
	}
	values := url.Values{"name": {answer.Value.Name}, "plan": {string(answer.Value.Plan)}}
	setAmounts(values, "prices", answer.Value.Prices)
	v.Form.prefill(values)
	return v.render("offering", answer.Value)
}

func editOffering(v *visit) error {
	was, now := v.Form.was().offering(), v.Form.offering()
	if err := v.Form.check(now); err != nil {
		return err
	}
	answer, err := v.service.EditOffering(v.ctx, v.caller, v.r.PathValue("id"), domain.OfferingPatch{
		Name: changed(was.Name, now.Name), Plan: changed(was.Plan, now.Plan), Prices: changedKeys(was.Prices, now.Prices),
	})
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("offerings"), "Saved %s. Subscriptions keep the prices that they were made at.", answer.Value.Name)
}
