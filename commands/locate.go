package commands

import (
	"context"
	"sort"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// locate returns the last position that a query takes in. It first catches up
// with the log, so that every instance gives the same answer.
func (s *Service) locate(ctx context.Context, c Caller, needs domain.Permission, q PastQuery) (int64, error) {
	var point journal.Point
	zone, err := read(ctx, s, c, needs, func(view *projections.Snapshot, now time.Time) (domain.Zone, error) {
		zone := view.Settings().TimeZone
		if err := point.UnmarshalText([]byte(q.AsOf)); err != nil {
			return zone, domain.InvalidField("as_of", "%v", err)
		}
		// A caller who sends the time on its own clock may be a little ahead of ours.
		if point.After(now.Add(maxSkew), zone) {
			return zone, domain.InvalidField("as_of", "is in the future, of which the ledger has no record; leave it out for the present")
		}
		return zone, nil
	})
	if err == nil {
		err = s.reachHead(ctx)
	}
	if err != nil {
		return 0, err
	}
	position, err := s.lastIncluded(ctx, point, zone.Value)
	return position, s.orUnavailable(ctx, "the log cannot be read", err)
}

func (s *Service) lastIncluded(ctx context.Context, point journal.Point, zone domain.Zone) (_ int64, err error) {
	head := s.Position()
	header := func(position int64) (h journal.Header) {
		var records []journal.Record
		if err == nil {
			records, err = s.readChecked(ctx, position-1, 1)
		}
		if err == nil {
			h, err = records[0].ParseHeader()
		}
		return h
	}
	if !point.Moment.IsZero() {
		// The events of a command share one time, and times rise with position.
		last := sort.Search(int(head), func(before int) bool { return !point.Includes(header(int64(before)+1), zone) })
		return int64(last), err
	}
	if point.Position > head {
		return 0, domain.InvalidField("as_of", "is past the ledger's last position, %d", head)
	}
	last := point.Position
	for last > 0 && !header(last).End && err == nil {
		last++
	}
	return last, err
}
