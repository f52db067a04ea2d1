package projections

import (
	"time"

	"github.com/couponry/couponry/domain"
)

// A decision reads one row of totals, however many holds are open. It reads
// holdExpiries only when the earliest of them is due.
var (
	setAsideRows = newTable("set_aside", asPacked[setAsideRow](), rememberFew) // by the id of a coupon or a code
	holdExpiries = newTable("hold_expiries", asBytes(), rememberNone)          // of the holds that are not over, by coupon, time and id
)

type setAsideRow struct {
	domain.SetAside
	Earliest int64 // the first of a coupon's holdExpiries, in microseconds
}

func holdExpiryKey(h domain.Hold) string {
	return textKey(h.CouponID) + numberKey(h.ExpiresAt.UnixMicro()) + h.ID
}

// moveSetAside replaces what a hold set aside before a change by what it does after.
func (s *Snapshot) moveSetAside(before, after domain.Hold) {
	counted := before.ID != "" && !before.Over
	if !counted && after.Over {
		return
	}
	if counted {
		holdExpiries.delete(s, holdExpiryKey(before))
	}
	if !after.Over {
		holdExpiries.put(s, holdExpiryKey(after), nil)
	}

	coupon := setAsideRows.value(s, after.CouponID)
	expires := after.ExpiresAt.UnixMicro()
	switch {
	case !after.Over && (coupon.Redemptions == 0 || expires <= coupon.Earliest):
		coupon.Earliest = expires
	case counted && before.ExpiresAt.UnixMicro() == coupon.Earliest:
		key, _, _ := holdExpiries.first(s, span{prefix: textKey(after.CouponID), from: numberKey(coupon.Earliest)})
		coupon.Earliest, _ = cutNumber(key)
	}
	s.putSetAside(after.CouponID, coupon, before, after)
	if code := string(after.CodeID); code != "" {
		s.putSetAside(code, setAsideRows.value(s, code), before, after)
	}
}

func (s *Snapshot) putSetAside(id string, row setAsideRow, before, after domain.Hold) {
	if row.SetAside = row.Plus(-1, before).Plus(+1, after); row.Redemptions == 0 {
		setAsideRows.delete(s, id)
	} else {
		setAsideRows.put(s, id, row)
	}
}

// SetAside implements [domain.FullState].
func (s *Snapshot) SetAside(id string) domain.SetAside { return setAsideRows.value(s, id).SetAside }

// DueHolds implements [domain.FullState].
func (s *Snapshot) DueHolds(couponID string, now time.Time) (due []domain.Hold) {
	row, found := setAsideRows.get(s, couponID)
	if !found || now.UnixMicro() < row.Earliest {
		return nil
	}
	for key := range holdExpiries.scan(s, span{prefix: textKey(couponID), from: numberKey(row.Earliest), to: numberKey(now.UnixMicro() + 1)}) {
		_, id := cutNumber(key)
		due = append(due, holdRows.peek(s, id))
	}
	return due
}

// At returns a coupon with its count of holds at a time, which does not wait for expiries to be recorded.
func (c CouponDetails) At(s *Snapshot, now time.Time) CouponDetails {
	if c.Counts.Held > 0 {
		c.Counts.Held = domain.SetAsideAt(s, domain.Origin{CouponID: c.ID}, now).Attachments
	}
	return c
}

// At is [CouponDetails.At] for a code.
func (c CodeDetails) At(s *Snapshot, now time.Time) CodeDetails {
	if c.Counts.Held > 0 {
		c.Counts.Held = domain.SetAsideAt(s, domain.Origin{CouponID: c.CouponID, CodeID: domain.NullString(c.ID)}, now).Attachments
	}
	return c
}
