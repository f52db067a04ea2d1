package domain

import (
	"cmp"
	"iter"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/value"
)

const mostNotInForce = 10

// A NotInForceReason says why a discount did not reach an invoice.
type NotInForceReason string

// The reasons for which a discount is not in force.
const (
	DiscountWasUsedUp      NotInForceReason = "used_up"
	DiscountHadEnded       NotInForceReason = "ended"
	DiscountHadNotStarted  NotInForceReason = "not_started"
	DiscountWasRemoved     NotInForceReason = "removed"
	DiscountHasOtherTarget NotInForceReason = "other_target"
)

// Options implements [Enum].
func (NotInForceReason) Options() []string {
	return value.Options(DiscountWasUsedUp, DiscountHadEnded, DiscountHadNotStarted, DiscountWasRemoved, DiscountHasOtherTarget)
}

// NotInForce is a discount of an invoice's customer or subscription that did not reach the invoice.
type NotInForce struct {
	CouponID       string           `json:"coupon_id"`
	DiscountID     string           `json:"discount_id"`
	SubscriptionID string           `json:"subscription_id,omitzero" doc:"On a shared invoice: the subscription that it is attached to."`
	Reason         NotInForceReason `json:"reason"`
	Sentence       string           `json:"sentence"`

	sentence Phrase `json:"-"`
}

// In returns a copy with the dates and times of its sentence written in a style.
func (n NotInForce) In(style Style) NotInForce {
	n.Sentence = phrase.Reword(n.Sentence, n.sentence, style)
	return n
}

// WithNotInForce adds the discounts that did not reach the invoice. It is given all the discounts of the
// invoice's customer and subscription, the latest first, as they stood when the invoice was finalized.
func (x Explanation) WithNotInForce(inv Invoice, discounts iter.Seq[Discount], couponThen func(id string) Coupon) Explanation {
	inForce := make(map[string]bool, len(inv.Steps))
	for _, step := range inv.Steps {
		inForce[step.DiscountID] = true
	}
	x.NotInForce = nil
	for d := range discounts {
		if inForce[d.ID] {
			continue
		}
		coupon := couponThen(d.CouponID)
		reason, why := inv.whyNotInForce(d, coupon)
		named := ExplainedStep{Source: d.Kind(), CouponID: NullString(d.CouponID), CouponName: NullString(coupon.Name), Code: d.Code}
		if inv.Shared() && d.Kind() == KindSubscription {
			named.SubscriptionID = string(d.SubscriptionID)
		}
		sentence := phrase.Of("%s, did not reach this invoice, because %s.", named.subject(), why)
		if x.NotInForce = append(x.NotInForce, NotInForce{d.CouponID, d.ID, named.SubscriptionID, reason, sentence.String(), sentence}); len(x.NotInForce) == mostNotInForce {
			break
		}
	}
	return x
}

func (inv Invoice) whyNotInForce(d Discount, coupon Coupon) (NotInForceReason, Phrase) {
	switch {
	case d.Status == StatusRemoved && d.StatusReason == ReasonRequested:
		return DiscountWasRemoved, phrase.Text("it had been removed")
	case d.StatusReason == ReasonMoved:
		return DiscountWasRemoved, phrase.Text("it had been moved to another coupon")
	case d.Status == StatusRemoved:
		return DiscountWasRemoved, phrase.Of("it had been removed when %s", reasonInWords(d.StatusReason))
	case d.Kind() == KindAddon && string(d.AddonID) != inv.AddonID:
		return DiscountHasOtherTarget, phrase.Of("it is for the invoice of add-on %s", d.AddonID)
	case d.Kind() == KindSubscription && inv.AddonID != "":
		return DiscountHasOtherTarget, phrase.Of("it is for the subscription's own invoices, and this one is for add-on %s", inv.AddonID)
	case d.StatusReason == ReasonUsedUp:
		return DiscountWasUsedUp, usedUpInWords(coupon.Terms, d)
	case d.EndsAt.Reached(inv.IssuedAt):
		return DiscountHadEnded, phrase.Of("it ended %s: %s", atEnd(d.EndsAt), reasonInWords(cmp.Or(d.EndReason, ReasonWindowClosed)))
	case d.WindowFixed && d.startsAfter(inv.IssuedAt):
		return DiscountHadNotStarted, phrase.Of("it is for service from %s", d.ServiceWindow.Start)
	case !d.covers(inv.IssuedAt):
		return DiscountHadNotStarted, phrase.Of("it is for invoices dated from %s", phrase.Start(NullTime{Time: d.StartsAt}))

	// A stop or a cancellation counts at once, and is recorded on each of many discounts a moment later.
	case !coupon.StoppedAt.IsZero():
		return DiscountWasRemoved, phrase.Of("it had been removed when %s", reasonInWords(ReasonCouponStopped))
	case d.Status == StatusActive:
		return DiscountHadEnded, phrase.Text(reasonInWords(ReasonSubscriptionCanceled))
	}
	return DiscountWasUsedUp, usedUpInWords(coupon.Terms, d)
}

func usedUpInWords(terms Terms, d Discount) Phrase {
	switch {
	case d.Kind() == KindAddon, terms.Duration.Type == Once:
		return phrase.Text("it is for one invoice, and an earlier one had used it up")
	case terms.Duration.Type == Service:
		return phrase.Text("it was used up: its months of service were over")
	case terms.Offer.CarryOver && terms.Duration.Type == Cycles:
		return phrase.Text("earlier invoices had used up its balance or its billing periods")
	case terms.Offer.CarryOver:
		return phrase.Text("earlier invoices had used up its balance")
	}
	return phrase.Of("earlier invoices had used up its %s", phrase.Counted(terms.Duration.Count, "billing period"))
}
