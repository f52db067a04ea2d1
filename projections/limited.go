package projections

import (
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

// limited holds the ids of the coupons and the codes that have a cap or a budget. Generated and
// imported codes are not added, and neither are single-use codes, because a ledger may have millions.
var limited = tables.New("limited", tables.AsBytes(), tables.RememberNone)

func (s *Snapshot) foldLimited(event domain.Event) {
	var (
		id       string
		hasLimit bool
	)
	switch e := event.(type) {
	case domain.CouponCreated:
		id, hasLimit = e.CouponID, limitsCoupon(e.Limits)
	case domain.CouponUpdated:
		id, hasLimit = e.CouponID, limitsCoupon(e.Limits)
	case domain.CouponStatusChanged:
		if e.Status != domain.Archived && e.Status != domain.Deleted {
			return
		}
		id = e.CouponID
	case domain.CodeCreated:
		id, hasLimit = e.ID, limitsCode(e.CodeLimits)
	case domain.CodeUpdated:
		id, hasLimit = e.CodeID, limitsCode(e.CodeLimits)
	default:
		return
	}
	if hasLimit {
		limited.Put(s.db, id, nil)
	} else {
		limited.Delete(s.db, id)
	}
}

func limitsCoupon(l domain.Limits) bool {
	return l.Attachments != nil || l.Redemptions != nil || len(l.Budget) > 0
}

func limitsCode(l domain.CodeLimits) bool { return l.MaxAttachments != nil && *l.MaxAttachments > 1 }

// An ActiveLimit is a cap or a budget that discounts can still run into.
type ActiveLimit struct {
	CouponID string
	CodeID   string // empty for a limit of the coupon itself
	Gauge
}

// Limited lists up to limit ids of coupons and codes that may have an active limit, in order, from the id from on.
func (s *Snapshot) Limited(from string, limit int) (ids []string) {
	for id := range limited.Scan(s.db, keys.Span{From: from}) {
		if ids = append(ids, id); len(ids) >= limit {
			break
		}
	}
	return ids
}

// ActiveLimits measures the limits of the coupon or the code with this id. A cap on attachments is active while
// the coupon can be attached. A budget or a cap on redemptions stays active while the coupon has running discounts.
func (s *Snapshot) ActiveLimits(id string, now time.Time) (limits []ActiveLimit) {
	attachable := func(c domain.Coupon) bool { return c.Status == domain.Active && !c.ExpiresAt.Reached(now) }
	if coupon, ok := s.Coupon(id); ok {
		running := coupon.Status != domain.Archived && s.RunningDiscounts(id).Running > 0
		for _, gauge := range (CouponDetails{Coupon: coupon, Counts: s.Counts(id)}).Gauges() {
			if attachable(coupon) || (running && gauge.Kind != AttachmentLimit) {
				limits = append(limits, ActiveLimit{CouponID: id, Gauge: gauge})
			}
		}
		return limits
	}
	code := codeRows.Value(s.db, id)
	if !limitsCode(code.CodeLimits) || code.BatchID != "" || !code.Active || code.ExpiresAt.Reached(now) || !attachable(couponRows.Value(s.db, code.CouponID)) {
		return nil
	}
	return []ActiveLimit{{code.CouponID, id, Gauge{Kind: AttachmentLimit, Used: domain.NewTotal(0, s.Counts(id).Attachments), Limit: *code.MaxAttachments}}}
}
