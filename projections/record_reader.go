package projections

import (
	"context"
	"errors"
	"time"

	"github.com/couponry/couponry/domain/journal"
)

const (
	logPatience = 5 * time.Second
	// nearby is how far a position may lie past the last one for the two to count as read in order.
	nearby = 32
	// mostAhead bounds how many records are read before they are asked for.
	mostAhead = 512
)

// A recordReader reads single records of the log. While they are asked for in order, it reads further and further ahead.
type recordReader struct {
	log   Source
	page  []journal.Record // what the last read ahead gave
	last  int64            // the position that the log was last read for
	ahead int              // how many more records than the one asked for the page was meant to have
}

func (r *recordReader) forget() { *r = recordReader{log: r.log} }

// record returns a record whose hash fits its content, which takes the hash of the one before it.
func (r *recordReader) record(position int64) (journal.Record, error) {
	records := r.page
	if len(records) == 0 || position <= records[0].Position || position-records[0].Position >= int64(len(records)) {
		var err error
		if records, err = r.read(position); err != nil {
			return journal.Record{}, err
		}
	}
	if position == 1 {
		return records[0], records[0].Follows(journal.Head{})
	}
	i := position - records[0].Position
	if i < 1 || i >= int64(len(records)) {
		return journal.Record{}, errors.New("it is missing")
	}
	return records[i], records[i].Follows(journal.Head{Position: position - 1, Hash: records[i-1].Hash})
}

// read returns the record before a position, the one at it, and perhaps more.
func (r *recordReader) read(position int64) ([]journal.Record, error) {
	follows := func(earlier int64) bool { return 0 < earlier && earlier < position && position <= earlier+nearby }
	afterPage := len(r.page) > 0 && follows(r.page[len(r.page)-1].Position)
	if !afterPage && !follows(r.last) {
		r.last = position
		return r.readThrough(position, 0)
	}
	if !afterPage {
		r.ahead = 0
	}
	r.last, r.ahead = position, min(2*r.ahead+2, mostAhead)
	records, err := r.readThrough(position, r.ahead)
	if err != nil || records[len(records)-1].Position-records[0].Position >= int64(len(records)) {
		return r.readThrough(position, 0) // the damage may lie in a record that nobody asks for
	}
	r.page = records
	return records, nil
}

func (r *recordReader) readThrough(position int64, ahead int) (records []journal.Record, _ error) {
	if r.log == nil {
		return nil, errors.New("these views were opened without their log")
	}
	ctx, cancel := context.WithTimeout(context.Background(), logPatience)
	defer cancel()
	for after := max(position-2, 0); after < position; { // a read of large events may stop short
		more, err := r.log.Read(ctx, after, int(position-after)+ahead)
		if err != nil {
			return nil, err
		}
		if len(more) == 0 {
			return nil, errors.New("it is missing")
		}
		records, after = append(records, more...), after+int64(len(more))
	}
	return records, nil
}
