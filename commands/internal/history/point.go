package history

import (
	"context"
	"sort"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// PositionAt returns the position of the last event that a point includes,
// which is always the last event of a command.
func (r Reader) PositionAt(ctx context.Context, point journal.Point, zone domain.Zone) (_ int64, err error) {
	head := r.Views.Position()
	header := func(position int64) (h journal.Header) {
		var records []journal.Record
		if err == nil {
			records, err = r.Read(ctx, position-1, 1)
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
