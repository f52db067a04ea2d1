package projections

import (
	"fmt"

	"github.com/couponry/couponry/domain"
)

// A DateRange narrows a report. Either end may be open.
type DateRange struct {
	From domain.Moment `json:"from,omitzero"`
	To   domain.Moment `json:"to,omitzero" doc:"Exclusive: March is from=2027-03-01&to=2027-04-01."`
}

func (r DateRange) resolve(zone domain.Zone) (from, to domain.NullTime, err error) {
	from, to = r.From.Start(zone), r.To.Start(zone)
	if !to.IsZero() && to.Before(from.Time) {
		err = domain.InvalidField("to", "must not be before from")
	}
	return from, to, err
}

// A sum is a [domain.Total] in the two columns that SQL adds up separately.
type sum struct{ billions, units int64 }

func (s *sum) add(amount domain.Amount, times int64) {
	s.billions += times * int64(amount/domain.Billion)
	s.units += times * int64(amount%domain.Billion)
}

func (s sum) total() domain.Total { return domain.NewTotal(s.billions, s.units) }

func (s *session) currency(code string) (c domain.Currency) {
	if err := c.UnmarshalText([]byte(code)); err != nil {
		s.fail(fmt.Errorf("%w: %w", ErrCorrupt, err))
	}
	return c
}
