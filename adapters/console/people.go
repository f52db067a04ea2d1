package console

import "github.com/couponry/couponry/commands"

func peoplePage(v *visit) error {
	people, err := v.service.People(v.ctx, v.caller)
	if err != nil {
		return err
	}
	return v.render("people", people)
}

func forgetPerson(v *visit) error {
	if err := v.service.ForgetPerson(v.ctx, v.caller, v.r.PathValue("id")); err != nil {
		return err
	}
	return v.done(commands.Outcome{}, link("people"), "Their sessions have ended, and their name is erased.")
}
