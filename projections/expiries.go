package projections

import (
	"time"

	"github.com/couponry/couponry/domain"
)

var expirySchema = []string{
	`CREATE TABLE expiries (id TEXT PRIMARY KEY, kind TEXT NOT NULL, due_micros INTEGER NOT NULL) WITHOUT ROWID`,
	`CREATE INDEX expiries_by_due ON expiries (due_micros)`,
}

// expiryView holds the expiries still to be recorded, so that the sweeper never scans.
type expiryView struct {
	expiries *pending[domain.Subject, domain.NullTime]
}

func (s *Snapshot) openExpiries() {
	s.expiries = newPending(s, func(subject domain.Subject, due domain.NullTime) {
		if due.IsZero() {
			s.exec(`DELETE FROM expiries WHERE id = ?`, subject.ID)
			return
		}
		// Rounded up, so that whatever Due returns really is due.
		s.exec(`REPLACE INTO expiries VALUES (?, ?, ?)`, subject.ID, string(subject.Kind), due.Add(time.Microsecond-1).UnixMicro())
	})
}

func (s *Snapshot) reschedule(subject domain.Subject, before, after domain.NullTime) {
	if !before.Equal(after.Time) {
		*s.expiries.at(subject) = after
	}
}

// scheduleDiscount makes a discount that outlasts its canceled subscription due at once.
func (s *Snapshot) scheduleDiscount(d domain.Discount) {
	due := d.DueAt()
	if d.Outlasts(s.subscriptions.value(string(d.SubscriptionID))) {
		due = domain.NullTime{Time: time.Unix(0, 0)}
	}
	*s.expiries.at(domain.Subject{Kind: domain.KindDiscount, ID: d.ID}) = due
}

// Due lists up to limit coupons and discounts whose expiry is due, earliest first.
func (s *Snapshot) Due(now time.Time, limit int) (due []domain.Subject) {
	var subject domain.Subject
	s.scan(`SELECT kind, id FROM expiries WHERE due_micros <= ? ORDER BY due_micros, id`, []any{now.UnixMicro()}, []any{&subject.Kind, &subject.ID}, func() bool {
		due = append(due, subject)
		return len(due) < limit
	})
	return due
}
