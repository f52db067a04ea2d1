package console

import (
	"errors"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

const monthLayout = "2006-01"

// A month is one of the calendar.
type month struct{ first time.Time }

func parseMonth(text string) (month, error) {
	first, err := time.Parse(monthLayout, text)
	if err != nil || first.Year() < 1900 || first.Year() > 9998 {
		return month{}, errors.New("must be a month such as 2027-03")
	}
	return month{first}, nil
}

// ThisMonth goes by the ledger's zone.
func (v *visit) ThisMonth() month {
	year, number, _ := v.Now.In(v.Zone.Location()).Date()
	return month{time.Date(year, number, 1, 0, 0, 0, 0, time.UTC)}
}

// LastMonth is the latest that can be closed.
func (v *visit) LastMonth() month { return v.ThisMonth().plus(-1) }

// chosenMonth is the one that the form names, or else last month.
func (v *visit) chosenMonth() month {
	if v.Form.text("month") == "" {
		v.Form.values.Set("month", v.LastMonth().String())
	}
	return read(v.Form, "month", parseMonth)
}

func (m month) plus(months int) month { return month{m.first.AddDate(0, months, 0)} }

func (m month) String() string { return m.first.Format(monthLayout) }

// Name is the month in words: March 2027.
func (m month) Name() string { return m.first.Format("January 2006") }

func (m month) firstDay() domain.Date { return domain.Zone{}.Date(m.first) }

// LastDay is the day through which closing the month goes.
func (m month) LastDay() domain.Date { return m.plus(1).firstDay() - 1 }

func (m month) days() projections.DayRange {
	return projections.DayRange{From: m.firstDay(), To: m.LastDay() + 1}
}

// Day writes a date for people.
func (*visit) Day(date domain.Date) string {
	return daysInWords(domain.Days{Start: date, End: date + 1})
}
