package console

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// A span is a stretch of time up to today, cut into bars of some days or of a month.
type span struct {
	Name, Label, Each string
	bars, days        int
}

var (
	defaultSpan = span{"weeks", "13 weeks", "week", 13, 7}
	spans       = []span{{"days", "30 days", "day", 30, 1}, defaultSpan, {"months", "12 months", "month", 12, 0}}
)

// starts returns the first date of each bar, and then the date after the last bar.
func (s span) starts(now time.Time) []time.Time {
	year, month, day := now.Date()
	starts := make([]time.Time, s.bars+1)
	for i := range starts {
		if back := s.bars - i; s.days > 0 {
			starts[i] = time.Date(year, month, day+1-back*s.days, 0, 0, 0, 0, time.UTC)
		} else {
			starts[i] = time.Date(year, month+1-time.Month(back), 1, 0, 0, 0, 0, time.UTC)
		}
	}
	return starts
}

// days returns the range between two dates, which count in the ledger's zone.
func days(from, to time.Time) (r projections.DateRange) {
	r.From, _ = domain.ParseMoment(from.Format(time.DateOnly)) // a formatted date always parses
	r.To, _ = domain.ParseMoment(to.Format(time.DateOnly))
	return r
}

// A chart is the spend in one currency. Its positions are percentages, so that
// the drawing stretches to any width while its text does not.
type chart struct {
	Currency domain.Currency
	projections.Spend
	Bars        []bar
	Top, Middle string // the labels of the grid lines
	First, Last string // the labels of the ends
}

type bar struct {
	Label               string
	Amount              domain.Total
	X, Y, Width, Height decimal.Decimal
}

var hundred = decimal.NewFromInt(100)

// charts sums the days of a report into one chart for each currency, the busiest first.
func (s span) charts(starts []time.Time, rows []projections.SpendRow) []chart {
	byCurrency := map[domain.Currency]chart{}
	for _, row := range rows {
		after := slices.IndexFunc(starts, func(start time.Time) bool { return start.Format(time.DateOnly) > string(row.Day) })
		if after < 1 {
			continue
		}
		c, begun := byCurrency[row.Currency]
		if !begun {
			c = chart{Currency: row.Currency, Bars: make([]bar, s.bars)}
		}
		c.Redemptions, c.Amount = c.Redemptions+row.Redemptions, c.Amount.Plus(row.Amount)
		c.Bars[after-1].Amount = c.Bars[after-1].Amount.Plus(row.Amount)
		byCurrency[row.Currency] = c
	}
	charts := slices.SortedFunc(maps.Values(byCurrency), func(a, b chart) int {
		return cmp.Or(cmp.Compare(b.Redemptions, a.Redemptions), strings.Compare(a.Currency.String(), b.Currency.String()))
	})
	for i := range charts {
		s.draw(&charts[i], starts)
	}
	return charts
}

func (s span) draw(c *chart, starts []time.Time) {
	value := func(b bar) decimal.Decimal { return decimal.RequireFromString(b.Amount.String()) }
	top := roundedUp(value(slices.MaxFunc(c.Bars, func(a, b bar) int { return value(a).Cmp(value(b)) })))
	slot := hundred.DivRound(decimal.NewFromInt(int64(s.bars)), 3)
	gap := slot.Mul(decimal.New(14, -2))
	for i := range c.Bars {
		b := &c.Bars[i]
		b.Label = s.label(starts[i], starts[i+1])
		b.X, b.Width = slot.Mul(decimal.NewFromInt(int64(i))).Add(gap).Round(2), slot.Sub(gap).Sub(gap).Round(2)
		b.Height = value(*b).Mul(hundred).DivRound(top, 2)
		b.Y = hundred.Sub(b.Height)
	}
	top = top.Shift(-c.Currency.Digits())
	c.Top, c.Middle = compact(top), compact(top.Div(decimal.NewFromInt(2)))
	c.First, c.Last = starts[0].Format("2 Jan"), "Today"
	if s.days == 0 {
		c.First, c.Last = c.Bars[0].Label, c.Bars[s.bars-1].Label
	}
}

func (s span) label(start, end time.Time) string {
	switch s.days {
	case 0:
		return start.Format("Jan 2006")
	case 1:
		return start.Format("2 Jan")
	}
	return start.Format("2 Jan") + " to " + end.AddDate(0, 0, -1).Format("2 Jan")
}

// roundedUp rounds a whole number up to a round one whose half is also round, for the grid lines.
func roundedUp(n decimal.Decimal) decimal.Decimal {
	exponent := int32(len(n.String())) - 2
	for _, step := range []int64{10, 12, 16, 20, 24, 30, 40, 50, 60, 80} {
		if top := decimal.New(step, exponent); top.GreaterThanOrEqual(n) {
			return top
		}
	}
	return decimal.New(100, exponent)
}

// compact writes a round number briefly: 800, 1.2k, 3M.
func compact(n decimal.Decimal) string {
	thousand, units := decimal.NewFromInt(1000), []string{"", "k", "M", "B", "T"}
	for len(units) > 1 && n.GreaterThanOrEqual(thousand) {
		n, units = n.Shift(-3), units[1:]
	}
	return n.String() + units[0]
}
