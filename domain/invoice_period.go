package domain

import (
	"cmp"
	"slices"
)

// A BillingPeriod is the time that an invoice or a line charges for.
type BillingPeriod struct {
	Start Moment `json:"start"`
	End   Moment `json:"end" doc:"Exclusive: March is 2027-03-01 to 2027-04-01."`
}

// days counts the period in whole days. One that lies within a day is that day.
func (b *BillingPeriod) days(z Zone) Days {
	if b == nil {
		return Days{}
	}
	start := min(b.Start.date(z), lastDate-1) // so that its end can be written
	return Days{start, max(b.End.date(z), start+1)}
}

// Days returns the days that a period covers, or none for nil.
func (z Zone) Days(b *BillingPeriod) Days { return b.days(z) }

// instants spells the period as times, so that two spellings of it compare equal.
func (b *BillingPeriod) instants(z Zone) *BillingPeriod {
	if b == nil {
		return nil
	}
	return &BillingPeriod{At(b.Start.Start(z).Time), At(b.End.Start(z).Time)}
}

// period checks an optional period. Without the ledger's zone, a date and a time cannot be compared.
func (p *Problems) period(field string, b *BillingPeriod, z *Zone) {
	if b == nil {
		return
	}
	if b.Start.IsZero() {
		p.Add(field+".start", "is required")
	}
	zone := *cmp.Or(z, &Zone{})
	if b.End.IsZero() {
		p.Add(field+".end", "is required")
	} else if (z != nil || b.Start.bare == b.End.bare) && !b.End.Start(zone).After(b.Start.Start(zone).Time) {
		p.Add(field+".end", "must be after start; it is exclusive, so March ends on 1 April")
	}
}

func (b Bill) hasPeriods() bool {
	return b.BillingPeriod != nil || slices.ContainsFunc(b.Lines, func(l Line) bool { return l.Period != nil })
}

// lineDays is a line's own period or else the invoice's. It is absent if there is neither.
func (b Bill) lineDays(line int, z Zone) Days {
	return cmp.Or(b.Lines[line].Period, b.BillingPeriod).days(z)
}

// firstDay is the earliest day of any period on the bill, or 0 if it has none.
func (b Bill) firstDay(z Zone) Date {
	first := b.BillingPeriod.days(z).Start
	for _, line := range b.Lines {
		if start := line.Period.days(z).Start; start != 0 && (first == 0 || start < first) {
			first = start
		}
	}
	return first
}

// checkPeriods finishes the validation of a bill's periods, in the ledger's zone.
func (b Bill) checkPeriods(z Zone) error {
	if !b.hasPeriods() {
		return nil
	}
	var p Problems
	p.period("billing_period", b.BillingPeriod, &z)
	for i, line := range b.Lines {
		p.WithinItem("lines", i, func() { p.period("period", line.Period, &z) })
	}
	return p.Err()
}
