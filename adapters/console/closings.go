package console

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// A closingState says whether a month is closed, or can be.
type closingState struct {
	Month month
	// Closing is the one that closed the month's last day, if any has.
	Closing *projections.Closing
	// ClosedThrough is the last closed day of the whole ledger, or 0.
	ClosedThrough domain.Date
	CanClose      bool
}

func (v *visit) closingOf(m month) (closingState, error) {
	state := closingState{Month: m}
	for paging := newest(pageSize); ; {
		answer, err := v.service.Closings(v.ctx, v.caller, paging)
		if err != nil {
			return state, err
		}
		paging.After = string(answer.Value.Next)
		for _, closing := range answer.Value.Data {
			if state.ClosedThrough = max(state.ClosedThrough, closing.Through); closing.Through < m.LastDay() {
				paging.After = ""
				break
			}
			state.Closing = &closing
		}
		if paging.After == "" {
			state.CanClose = state.Closing == nil && m.LastDay() < v.Zone.Date(v.Now)
			return state, nil
		}
	}
}

// A confirmation shows what closing a month would fix: its own days, and all open days before it.
type confirmation struct {
	closingState
	Totals map[domain.Currency]domain.StatementFigures
}

// FirstOpenDay is the first day that the closing would close, if there has been one before.
func (c confirmation) FirstOpenDay() domain.Date { return c.ClosedThrough + 1 }

// NextDay is the first day that would stay open.
func (c confirmation) NextDay() domain.Date { return c.Month.LastDay() + 1 }

func closeMonthPage(v *visit) error {
	m := v.chosenMonth()
	if m == (month{}) {
		return showRefusedMonth(v, v.Form.problems.Err())
	}
	state, err := v.closingOf(m)
	if err != nil {
		return err
	}
	page := confirmation{closingState: state}
	if state.CanClose {
		days := projections.DayRange{From: page.FirstOpenDay(), To: page.NextDay()}
		answer, err := v.service.Statement(v.ctx, v.caller, projections.StatementQuery{GroupBy: projections.ByMonth, DayRange: days})
		if err != nil {
			return err
		}
		page.Totals = answer.Value.Totals
	}
	return v.render("books_close", page)
}

func closeMonth(v *visit) error {
	m := read(v.Form, "month", parseMonth)
	if v.Form.text("month") == "" {
		v.Form.problems.Add("month", "is required")
	}
	if !v.Form.checked("understood") {
		v.Form.problems.Add("understood", "tick this to close the month")
	}
	if err := v.Form.problems.Err(); err != nil {
		return err
	}
	answer, err := v.service.CloseBooks(v.ctx, v.caller, domain.ClosingRequest{Through: m.LastDay()})
	if err != nil {
		return err
	}
	return v.done(answer.Outcome, link("books")+"?month="+m.String(), "%s is closed. Keep the head below where nobody who runs this service can change it.", m.Name())
}
