package console

import (
	"net/url"

	"github.com/couponry/couponry/domain"
)

func settingsPage(v *visit) error {
	answer, err := v.service.Settings(v.ctx, v.caller)
	if err != nil {
		return err
	}
	v.Form.prefill(url.Values{"stacking": {string(answer.Value.Stacking)}, "time_zone": {answer.Value.TimeZone.String()}})
	return v.render("settings", answer.Value)
}

func (f *form) settings() domain.Settings {
	return domain.Settings{Stacking: domain.Stacking(f.text("stacking")), TimeZone: read(f, "time_zone", domain.ParseZone)}
}

func editSettings(v *visit) error {
	was, now := v.Form.was().settings(), v.Form.settings()
	patch := domain.SettingsPatch{Stacking: changed(was.Stacking, now.Stacking), TimeZone: changed(was.TimeZone, now.TimeZone)}
	if err := v.Form.check(patch); err != nil {
		return err
	}
	answer, err := v.service.EditSettings(v.ctx, v.caller, patch)
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("settings"), "Saved. Invoices already issued stay as they are.")
}
