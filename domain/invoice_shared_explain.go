package domain

import (
	"slices"

	"github.com/couponry/couponry/domain/internal/phrase"
)

// stepViews finds what each step of an invoice saw of it.
type stepViews struct {
	inv   *Invoice
	whole Invoice
	parts []invoicePart
}

func (inv *Invoice) stepViews() stepViews {
	if !inv.Shared() {
		return stepViews{inv: inv}
	}
	parts := inv.parts()
	return stepViews{inv, inv.whole(parts), parts}
}

// of returns the lines that a step saw, as an invoice that is not shared. The step's shares follow those lines.
func (v *stepViews) of(step *Step) *Invoice {
	switch {
	case !v.inv.Shared():
		return v.inv
	case step.SubscriptionID != "":
		return &v.parts[slices.IndexFunc(v.parts, func(part invoicePart) bool { return part.SubscriptionID == step.SubscriptionID })].Invoice
	case step.Lines != nil:
		return new(v.whole.withLines(step.Lines))
	case len(step.SupersededOn) > 0 && (v.inv.Stacking == MostSpecific || step.Skipped == SkipNoMatchingLines):
		return v.linesOf(func(part *invoicePart) bool { return !slices.Contains(step.SupersededOn, part.SubscriptionID) })
	}
	return &v.whole
}

func (v *stepViews) linesOf(wanted func(*invoicePart) bool) *Invoice {
	var lines []int
	for p := range v.parts {
		if wanted(&v.parts[p]) {
			lines = append(lines, v.parts[p].lines...)
		}
	}
	slices.Sort(lines)
	return new(v.whole.withLines(lines))
}

// passedOver explains the automatic promotions that the invoice did not get, for each subscription and then for the other lines.
func (v *stepViews) passedOver(couponThen func(id string) Coupon) (all []ExplainedPromotion) {
	for p := range v.parts {
		part := &v.parts[p]
		if part.billed == nil {
			continue
		}
		for _, passed := range part.billed.PassedOver {
			explained := part.explainPassedOver(passed, couponThen(passed.CouponID))
			explained.sentence = phrase.Of("Subscription %s: %s", part.SubscriptionID, explained.sentence)
			explained.SubscriptionID, explained.Sentence = part.SubscriptionID, explained.sentence.String()
			all = append(all, explained)
		}
	}
	seen := v.inv
	if v.inv.Shared() {
		seen = v.linesOf(func(part *invoicePart) bool { return !part.registered() })
	}
	for _, passed := range v.inv.PassedOver {
		all = append(all, seen.explainPassedOver(passed, couponThen(passed.CouponID)))
	}
	return all
}

// sharingInWords opens the explanation of a shared invoice.
func (inv *Invoice) sharingInWords() Phrase {
	return phrase.Of("It has lines of %s. A subscription's discounts saw only its own lines, and the customer's discounts and the one-offs saw the lines together. ",
		subscriptionsInWords(inv.SubscriptionIDs()))
}

// supersededInWords says which lines a coupon lost to other coupons. The empty id stands for the lines that have no subscription.
func supersededInWords(ids []string) Phrase {
	named := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return id == "" })
	var lost []string
	if len(named) > 0 {
		lost = append(lost, "the lines of "+subscriptionsInWords(named))
	}
	if len(named) < len(ids) {
		lost = append(lost, "the lines that have no subscription")
	}
	return phrase.Of("Another coupon superseded it on %s.", phrase.Series(lost, "and"))
}

func subscriptionsInWords(ids []string) string {
	if len(ids) == 1 {
		return "subscription " + ids[0]
	}
	return "subscriptions " + phrase.Series(phrase.FirstOf(ids, mostLinesExplained), "and")
}

// newCyclesInWords says which subscriptions of a shared invoice start a new billing cycle.
func newCyclesInWords(periods []EndedPeriod) (words Phrase) {
	var told []string
	for _, ended := range periods {
		if slices.Contains(told, ended.SubscriptionID) || len(told) == mostLinesExplained {
			continue
		}
		told = append(told, ended.SubscriptionID)
		words = phrase.Of("%sIt starts a new billing cycle%s, so the earlier period %s now ends on %s. ",
			words, unlessEmpty(" for subscription %s", NullString(ended.SubscriptionID)), Days{Start: ended.Start, End: ended.End}, ended.EndedOn)
	}
	return words
}
