package console

import (
	"errors"
	"time"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// clockRoutes gives only a sandbox the page for its clock.
func (c *console) clockRoutes() {
	if c.service != nil && c.service.IsSandbox() {
		c.form("clock", usecase.MoveClock, moveClock, clockPage)
	}
}

// Sandbox reports whether every page must show the sandbox's band.
func (v *visit) Sandbox() bool { return v.service.IsSandbox() }

func clockPage(v *visit) error { return v.render("clock", nil) }

func moveClock(v *visit) error {
	day := read(v.Form, "now", domain.ParseDate)
	at := read(v.Form, "time", parseTimeOfDay)
	if v.Form.text("now") == "" {
		v.Form.problems.Add("now", "is required")
	}
	if err := v.Form.problems.Err(); err != nil {
		return err
	}
	to, err := time.ParseInLocation(time.DateTime, day.String()+" "+at.Format(time.TimeOnly), v.Zone.Location())
	if err != nil {
		return err
	}
	request := domain.ClockRequest{Now: domain.At(to)}
	if v.Form.text("time") == "" { // some days have no midnight, and the rule knows when they start
		request.Now = v.Form.date("now")
	}
	move := step[commands.Clock](func(c commands.Caller) (commands.Answer[commands.Clock], error) {
		return v.service.MoveClock(v.ctx, c, request)
	})
	answer, err := move.confirmed(v)
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("clock"), "The clock now shows %s. All that fell due has been recorded.", v.Time(answer.Value.Now))
}

func parseTimeOfDay(text string) (time.Time, error) {
	at, err := time.Parse("15:04", text)
	if err != nil {
		return at, errors.New("must be a time of day, such as 09:30")
	}
	return at, nil
}
