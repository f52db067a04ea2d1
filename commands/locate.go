package commands

import (
	"context"
	"sort"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// locate returns the last position that a query takes in, once the views hold it.
// It asks the log, so that every instance gives the same answer.
func (s *Service) locate(ctx context.Context, c Caller, needs domain.Permission, q PastQuery) (int64, error) {
	var point journal.Point
	zone, err := read(ctx, s, c, needs, func(view *projections.Snapshot, _ time.Time) (domain.Zone, error) {
		if err := point.UnmarshalText([]byte(q.AsOf)); err != nil {
			return domain.Zone{}, domain.InvalidField("as_of", "%v", err)
		}
		return view.Settings().TimeZone, nil
	})
	if err != nil {
		return 0, err
	}
	position, err := s.lastIncluded(ctx, point, zone.Value)
	if err != nil {
		return 0, s.orUnavailable(ctx, "the log cannot be read", err)
	}
	return position, s.reach(ctx, position)
}

func (s *Service) lastIncluded(ctx context.Context, point journal.Point, zone domain.Zone) (int64, error) {
	head, err := s.store.Head(ctx)
	header := func(position int64) (h journal.Header) {
		var record journal.Record
		if err == nil {
			for record, err = range s.fetch(ctx, []int64{position}) {
				if err == nil {
					h, err = record.ParseHeader()
				}
			}
		}
		return h
	}
	if !point.Moment.IsZero() {
		// The events of a command share one time, and times rise with position.
		last := sort.Search(int(head), func(before int) bool { return !point.Includes(header(int64(before)+1), zone) })
		return int64(last), err
	}
	if err == nil && point.Position > head {
		return 0, domain.InvalidField("as_of", "is past the ledger's last position, %d", head)
	}
	last := point.Position
	for last > 0 && !header(last).End && err == nil {
		last++
	}
	return last, err
}
