package projections

import (
	"github.com/go-json-experiment/json"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// A mark is a coupon as it stood just after one event. There is one for each
// change to the coupon itself and for about one in 256 of its uses, so looking
// into the past of a coupon with a million redemptions folds only a few hundred.
var markSchema = []string{
	`CREATE TABLE coupon_marks (coupon_id TEXT NOT NULL, position INTEGER NOT NULL, state TEXT NOT NULL, PRIMARY KEY (coupon_id, position))`,
}

type markView struct {
	marks *pending[int64, CouponDetails] // by position
}

func (s *Snapshot) openMarks() {
	s.marks = newPending(s, func(position int64, coupon CouponDetails) {
		state, err := json.Marshal(&coupon, json.Deterministic(true))
		s.fail(err)
		s.exec(`INSERT INTO coupon_marks VALUES (?, ?, ?)`, coupon.ID, position, string(state))
	})
}

// foldMarks must follow the folds of coupons and counts.
func (s *Snapshot) foldMarks(e *journal.Entry) {
	var id string
	switch event := e.Event.(type) {
	case domain.CouponCreated, domain.CouponUpdated, domain.CouponStatusChanged, domain.CouponExpired:
		id = event.Subjects()[0].ID
	case domain.DiscountEvent:
		// The hash samples evenly, needs no counter, and picks the same events in every replay.
		if e.Record.Hash[0] == 0 {
			id = event.Ref().CouponID
		}
	}
	if id != "" {
		*s.marks.at(e.Position) = CouponDetails{Coupon: s.coupons.value(id), Counts: s.Counts(id)}
	}
}

// CouponMark returns a coupon as of its last mark at or before a position, and
// where that mark is: 0 if the coupon did not exist yet. The definition and the
// status are those at the position; its use since the mark is still to be folded in.
func (s *Snapshot) CouponMark(id string, position int64) (coupon CouponDetails, markedAt int64) {
	var state []byte
	s.scan(`SELECT position, state FROM coupon_marks WHERE coupon_id = ? AND position <= ? ORDER BY position DESC`,
		[]any{id, position}, []any{&markedAt, &state}, func() bool {
			coupon = decode[CouponDetails](s.session, state)
			return false
		})
	coupon.Warnings = coupon.Coupon.Warnings()
	return coupon, markedAt
}

// CouponsAt returns a lookup of each coupon's definition and status at a position.
func (s *Snapshot) CouponsAt(position int64) func(id string) domain.Coupon {
	return func(id string) domain.Coupon {
		coupon, _ := s.CouponMark(id, position)
		return coupon.Coupon
	}
}
