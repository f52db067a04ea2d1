package domain

import "time"

const (
	maxCycles      = 1_000_000_000
	maxPeriodCount = 100_000
)

// A DurationType is a way of saying how long a discount lasts.
type DurationType string

// The duration types.
const (
	Once    DurationType = "once"
	Cycles  DurationType = "cycles"
	Period  DurationType = "period"
	Forever DurationType = "forever"
)

// Options implements [Enum].
func (DurationType) Options() []string { return options(Once, Cycles, Period, Forever) }

// A Unit measures a period.
type Unit string

// The units of a period.
const (
	Day   Unit = "day"
	Week  Unit = "week"
	Month Unit = "month"
	Year  Unit = "year"
)

// Options implements [Enum].
func (Unit) Options() []string { return options(Day, Week, Month, Year) }

// A Duration is how long each discount of a coupon lasts.
type Duration struct {
	Type           DurationType `json:"type"`
	Count          int64        `json:"count,omitzero" doc:"Redemptions for cycles, units for period."`
	Unit           Unit         `json:"unit,omitzero"`
	IncludeEndDate bool         `json:"include_end_date,omitzero" doc:"For period: the window lasts one day longer."`
}

func (d Duration) validate(p *Problems) {
	requireOption(p, "type", d.Type)
	switch d.Type {
	case Cycles:
		if d.Count < 1 || d.Count > maxCycles {
			p.Add("count", "is required, from 1 to %d", maxCycles)
		}
	case Period:
		if d.Count < 1 || d.Count > maxPeriodCount {
			p.Add("count", "is required, from 1 to %d", maxPeriodCount)
		}
		requireOption(p, "unit", d.Unit)
	case Once, Forever:
		if d.Count != 0 {
			p.Add("count", "belongs to type cycles or period, not %s", d.Type)
		}
	default:
		return
	}
	onlyFor(p, "unit", d.Unit != "", d.Type, Period)
	onlyFor(p, "include_end_date", d.IncludeEndDate, d.Type, Period)
}

// cycles is the number of redemptions allowed, or nil for any number.
func (d Duration) cycles() *int64 {
	switch d.Type {
	case Once:
		return new(int64(1))
	case Cycles:
		return new(d.Count)
	case Period, Forever:
	}
	return nil
}

// windowEnd is the exclusive end of the whole days that a period covers from
// start. A step of months or years stops at the last day of a shorter month.
func (d Duration) windowEnd(start time.Time, zone Zone) NullTime {
	if d.Type != Period {
		return NullTime{}
	}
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
