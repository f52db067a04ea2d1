package domain

import "time"

// DueAt is when the coupon's expiry is to be recorded, or zero if there is none to record.
func (c Coupon) DueAt() NullTime {
	if c.Expired || c.Status == Deleted {
		return NullTime{}
	}
	return c.ExpiresAt
}

// DueAt is when the discount's expiry is to be recorded, or zero if there is none to record.
func (d Discount) DueAt() NullTime {
	if d.Status != StatusActive {
		return NullTime{}
	}
	return d.EndsAt
}

// Expire records the expiry of those of the coupons, discounts and holds that are due,
// and the ends that a cancellation or a resumption left to it.
// It passes over the rest, so instances that race record each expiry once.
func Expire(s State, now time.Time, subjects []Subject) (Decision, error) {
	var events []Event
	for _, subject := range subjects {
		switch subject.Kind {
		case KindDiscount:
			d, _ := s.Discount(subject.ID)
			events = append(events, d.endIfDue(s, now)...)
		case KindHold:
			if h, _ := Full(s).Hold(subject.ID); h.DueAt().Reached(now) {
				events = append(events, HoldEnded{HoldRef: h.ref(), Status: HoldIsExpired})
			}
		default:
			if c, _ := s.Coupon(subject.ID); c.DueAt().Reached(now) {
				events = append(events, CouponExpired{CouponRef{c.ID}, c.ExpiresAt.Time})
			}
		}
	}
	return decided("", events...)
}

func (d *Discount) expireIfDue(now time.Time) []Event {
	if !d.DueAt().Reached(now) {
		return nil
	}
	return d.record(DiscountExpired{d.ref(), d.EndReason})
}

func (d *Discount) expireIfUsedUp() []Event {
	if d.Status != StatusActive || !d.usedUp() {
		return nil
	}
	return d.record(DiscountExpired{d.ref(), ReasonUsedUp})
}

// endAt makes the discount end at the given time, unless it ends by then anyway.
func (d *Discount) endAt(at time.Time, reason NullString, now time.Time) (events []Event) {
	if !d.EndsAt.Reached(at) {
		events = d.record(DiscountShortened{d.ref(), at, reason})
	}
	return append(events, d.expireIfDue(now)...)
}
