package projections

import (
	"slices"
	"time"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	// crossings holds each crossing of a threshold from the event that caused it until it is recorded.
	crossings = tables.New("crossings", tables.AsPacked[domain.ThresholdReached](), tables.RememberNone)
	// thresholdWebhooks has one row: the ids of the webhooks that ask for such events.
	thresholdWebhooks = tables.New("threshold_webhooks", tables.AsPacked[[]string](), tables.RememberFew)
)

const (
	allWebhooks = "all"
	// oldestCrossing keeps a ledger that an earlier release wrote from announcing its whole past.
	oldestCrossing = 7 * 24 * time.Hour
)

// watchThresholds notes whether a webhook, which has just changed, asks for threshold events.
func (s *Snapshot) watchThresholds(id string, asks bool) {
	ids := slices.DeleteFunc(slices.Clone(thresholdWebhooks.Value(s.db, allWebhooks)), func(other string) bool { return other == id })
	if asks {
		ids = append(ids, id)
	}
	thresholdWebhooks.Put(s.db, allWebhooks, ids)
}

// A codeGauge is a gauge of a coupon or, if it has a code, of that code.
type codeGauge struct {
	Gauge
	couponID     string
	codeID, code domain.NullString
}

// gaugesMovedBy measures the limits that an event may fill further. It measures none unless a webhook asks.
func (s *Snapshot) gaugesMovedBy(event domain.Event) (gauges []codeGauge) {
	if len(thresholdWebhooks.Value(s.db, allWebhooks)) == 0 {
		return nil
	}
	var couponID, codeID string
	switch e := event.(type) {
	case domain.DiscountApplied:
		couponID, codeID = e.CouponID, string(e.CodeID)
	case domain.CouponRedeemed:
		couponID = e.CouponID
	case domain.RedemptionCreditVoided:
		couponID = e.CouponID
	case domain.CouponUpdated:
		couponID = e.CouponID
	case domain.CodeUpdated:
		couponID, codeID = e.CouponID, e.CodeID
	default:
		return nil
	}
	for _, gauge := range (CouponDetails{Coupon: couponRows.Value(s.db, couponID), Counts: s.Counts(couponID)}).Gauges() {
		gauges = append(gauges, codeGauge{Gauge: gauge, couponID: couponID})
	}
	// The codes of a batch are left out, since each single-use code would be announced.
	if code := codeRows.Value(s.db, codeID); code.MaxAttachments != nil && code.BatchID == "" {
		gauge := Gauge{Kind: AttachmentLimit, Used: domain.NewTotal(0, s.Counts(codeID).Attachments), Limit: *code.MaxAttachments}
		gauges = append(gauges, codeGauge{gauge, couponID, domain.NullString(codeID), domain.NullString(code.Code.String())})
	}
	return gauges
}

// measureGauges notes the limits as they stand before an event.
func (s *Snapshot) measureGauges(event domain.Event) { s.gaugesBefore = s.gaugesMovedBy(event) }

// foldCrossings must follow the folds of coupons, codes and counts.
func (s *Snapshot) foldCrossings(entry *journal.Entry) {
	before := s.gaugesBefore
	if e, ok := entry.Event.(domain.ThresholdReached); ok {
		crossings.Delete(s.db, crossingKey(e.CrossingID))
	}
	for _, g := range s.gaugesMovedBy(entry.Event) {
		var was int64
		if i := slices.IndexFunc(before, func(b codeGauge) bool { return b.Kind == g.Kind && b.Currency == g.Currency && b.codeID == g.codeID }); i >= 0 {
			was = before[i].Percent()
		}
		for _, percent := range [...]int64{nearlyFull, 100} {
			if was >= percent || g.Percent() < percent {
				continue
			}
			id := domain.CrossingID{CrossedAt: entry.At, CrossedBy: entry.Position, CodeID: g.codeID, Kind: domain.LimitName(g.Kind), Currency: g.Currency, Percent: percent}
			crossings.Put(s.db, crossingKey(id), domain.ThresholdReached{
				CouponID: g.couponID, Reference: couponRows.Value(s.db, g.couponID).Reference, Code: g.code, CrossingID: id, Used: g.Used, Limit: g.Limit,
			})
		}
	}
}

func crossingKey(id domain.CrossingID) string {
	return keys.Number(id.CrossedAt.UnixMicro()) + keys.Number(id.CrossedBy) + keys.Text(string(id.CodeID), string(id.Kind), id.Currency.String()) + keys.Number(id.Percent)
}

// UnrecordedCrossing implements [domain.FullState].
func (s *Snapshot) UnrecordedCrossing(id domain.CrossingID) (domain.ThresholdReached, bool) {
	return crossings.Get(s.db, crossingKey(id))
}

// UnrecordedCrossings lists up to limit crossings that are still to be recorded, oldest first.
func (s *Snapshot) UnrecordedCrossings(now time.Time, limit int) (ids []domain.CrossingID) {
	if sandbox := s.Sandbox(); sandbox.On() { // a move of the clock must not make a crossing too old
		now = sandbox.Earliest
	}
	for _, crossing := range crossings.Scan(s.db, keys.Span{From: keys.Number(now.Add(-oldestCrossing).UnixMicro())}) {
		if ids = append(ids, crossing.CrossingID); len(ids) >= limit {
			break
		}
	}
	return ids
}
