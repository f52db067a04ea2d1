package projections

import (
	"time"

	"github.com/couponry/couponry/domain"
)

// These hold the expiries still to be recorded, so that the sweeper reads only those that are due.
var (
	expiries   = newTable("expiries", asPacked[domain.Subject](), rememberNone) // by due time and id
	expiryKeys = newTable("expiry_keys", asBytes(), rememberNone)               // where each id is in expiries
)

// schedule replaces a subject's expiry. A zero time means none.
func (s *Snapshot) schedule(subject domain.Subject, due domain.NullTime) {
	if key, scheduled := expiryKeys.get(s, subject.ID); scheduled {
		expiries.delete(s, string(key))
		expiryKeys.delete(s, subject.ID)
	}
	if !due.IsZero() {
		// Rounded up, so that whatever Due returns really is due.
		key := numberKey(due.Add(time.Microsecond-1).UnixMicro()) + subject.ID
		expiries.put(s, key, subject)
		expiryKeys.put(s, subject.ID, []byte(key))
	}
}

func (s *Snapshot) reschedule(subject domain.Subject, before, after domain.NullTime) {
	if !before.Equal(after.Time) {
		s.schedule(subject, after)
	}
}

// scheduleDiscount makes a discount due at once if its end has yet to follow its subscription's.
func (s *Snapshot) scheduleDiscount(d domain.Discount) {
	due := d.DueAt()
	if d.OutOfStep(subscriptionRows.value(s, string(d.SubscriptionID))) {
		due = domain.NullTime{Time: time.Unix(0, 0)}
	}
	s.schedule(domain.Subject{Kind: domain.KindDiscount, ID: d.ID}, due)
}

func (s *Snapshot) scheduleDiscountsOf(subscriptionID string) {
	for _, d := range s.OpenDiscounts(domain.Subject{Kind: domain.KindSubscription, ID: subscriptionID}) {
		s.scheduleDiscount(d)
	}
}

// Due lists up to limit coupons, discounts and holds whose expiry is due, earliest first.
func (s *Snapshot) Due(now time.Time, limit int) (due []domain.Subject) {
	for _, subject := range expiries.scan(s, span{to: numberKey(now.UnixMicro() + 1)}) {
		if due = append(due, subject); len(due) >= limit {
			break
		}
	}
	return due
}
