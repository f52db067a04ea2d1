package domain

import "time"

const maxPeriodCount = 100_000

// A Unit measures a length of time.
type Unit string

// The units.
const (
	Day   Unit = "day"
	Week  Unit = "week"
	Month Unit = "month"
	Year  Unit = "year"
)

// Options implements [Enum].
func (Unit) Options() []string { return options(Day, Week, Month, Year) }

// periodDuration lasts for whole days from its start, however many invoices are dated in them.
type periodDuration struct{}

func (periodDuration) validate(d Duration, p *Problems) {
	d.checkCount(p, maxPeriodCount)
	requireOption(p, "unit", d.Unit)
}

func (periodDuration) inWords(t Terms) string {
	length := "for " + counted(t.Duration.Count, string(t.Duration.Unit))
	if t.Duration.IncludeEndDate {
		return length + " including the end date"
	}
	return length
}

func (periodDuration) cycles(Duration) *int64 { return nil }

// windowEnd stops a step of months or years at the last day of a shorter month.
func (periodDuration) windowEnd(d Duration, start time.Time, zone Zone) NullTime {
	year, month, day := start.In(zone.Location()).Date()
	switch count := int(d.Count); d.Unit {
	case Day:
		day += count
	case Week:
		day += 7 * count
	case Month:
		month += time.Month(count)
		day = min(day, daysIn(year, month))
	case Year:
		year += count
		day = min(day, daysIn(year, month))
	}
	if d.IncludeEndDate {
		day++
	}
	return NullTime{zone.startOfDay(year, month, day)}
}

func daysIn(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}
