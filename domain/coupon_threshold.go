package domain

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/value"
)

// A LimitName names a limit on the use of a coupon or a code.
type LimitName string

// The limits that have thresholds.
const (
	LimitOnAttachments LimitName = "attachments"
	LimitOnRedemptions LimitName = "redemptions"
	LimitOnBudget      LimitName = "budget"
)

// Options implements [Enum].
func (LimitName) Options() []string {
	return value.Options(LimitOnAttachments, LimitOnRedemptions, LimitOnBudget)
}

// A CrossingID identifies one time that the use of a limit rose past a threshold.
type CrossingID struct {
	CrossedAt time.Time  `json:"crossed_at"`
	CrossedBy int64      `json:"crossed_by"` // the position of the event that crossed the threshold
	CodeID    NullString `json:"code_id"`    // set if the limit is a code's
	Kind      LimitName  `json:"kind"`
	Currency  Currency   `json:"currency,omitzero"` // of a budget
	Percent   int64      `json:"percent"`           // 80 or 100
}

// ThresholdReached records that 80% or 100% of a cap or a budget has been used.
type ThresholdReached struct {
	CouponID  string     `json:"coupon_id"`
	Reference string     `json:"reference"`
	Code      NullString `json:"code"`
	CrossingID
	Used  Total `json:"used"` // just after the crossing
	Limit int64 `json:"limit"`
}

// Type implements [Event].
func (ThresholdReached) Type() EventType { return TypeThresholdReached }

// Subjects implements [Event].
func (e ThresholdReached) Subjects() []Subject {
	return named(Subject{Kind: KindCoupon, ID: e.CouponID}, Subject{Kind: KindCode, ID: string(e.CodeID)})
}

// RecordCrossings records the given crossings if they have happened and are not recorded yet. It skips the others, so
// a crossing is recorded once even if several instances try.
func RecordCrossings(s State, ids []CrossingID) (Decision, error) {
	var events []Event
	for _, id := range ids {
		if crossing, found := Full(s).UnrecordedCrossing(id); found && !slices.Contains(events, Event(crossing)) {
			events = append(events, crossing)
		}
	}
	return decided("", events...)
}

func (e ThresholdReached) inWords() Phrase {
	limit := phrase.Of("limit of %s", phrase.Counted(e.Limit, strings.TrimSuffix(string(e.Kind), "s")))
	if e.Kind == LimitOnBudget {
		limit = phrase.Of("budget of %s", phrase.Money(Amount(e.Limit), e.Currency))
	}
	return phrase.Of("Recorded that %s reached %d%% of its %s.", cmp.Or(unlessEmpty("code %s", e.Code), "coupon "+e.Reference), e.Percent, limit)
}
