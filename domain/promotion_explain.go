package domain

import "github.com/couponry/couponry/domain/internal/phrase"

// An ExplainedPromotion says why an invoice did not get an automatic promotion that it tried.
type ExplainedPromotion struct {
	PassedOver
	SubscriptionID string `json:"subscription_id,omitzero" doc:"On a shared invoice: the subscription that it was tried for."`
	CouponName     string `json:"coupon_name" doc:"As it was at the time."`
	Sentence       string `json:"sentence"`

	sentence Phrase `json:"-"`
}

// In returns a copy with the dates and money of its sentence written in a style.
func (p ExplainedPromotion) In(style Style) ExplainedPromotion {
	p.Sentence = phrase.Reword(p.Sentence, p.sentence, style)
	return p
}

func (inv Invoice) explainPassedOver(passed PassedOver, coupon Coupon) ExplainedPromotion {
	sentence := phrase.Of("The automatic promotion “%s” was not attached, because %s.", coupon.Name, inv.whyPassedOver(passed.Reason, coupon))
	return ExplainedPromotion{PassedOver: passed, CouponName: coupon.Name, Sentence: sentence.String(), sentence: sentence}
}

func (inv Invoice) whyPassedOver(reason string, coupon Coupon) Phrase {
	limit := func(most *int64, noun string) Phrase {
		if most == nil {
			return phrase.Of("it had reached its limit of %ss", noun)
		}
		return phrase.Of("it had reached its limit of %s, counting any that holds kept", phrase.Counted(*most, noun))
	}
	switch reason {
	case string(AlreadyAttached):
		return phrase.Text("it is given once, and had been given before")
	case string(SubscriptionIsCanceled):
		return phrase.Text("the subscription was canceled")
	case string(HoldUsed):
		return phrase.Text("another invoice had used the hold on it")
	case string(HoldExpired):
		return phrase.Text("the hold on it had ended")
	case string(NotNewCustomer):
		return phrase.Text("it is for new customers, and this one had been invoiced")
	case string(NotExistingCustomer):
		return phrase.Text("it is for existing customers, and this one was new")
	case string(CustomerLimitReached):
		return phrase.Of("for this customer %s", limit(coupon.Limits.AttachmentsPerCustomer, "attachment"))
	case string(AttachmentLimitReached):
		return limit(coupon.Limits.Attachments, "attachment")
	case string(RedemptionLimitReached):
		return limit(coupon.Limits.Redemptions, "redemption")
	case string(BudgetExhausted):
		return phrase.Of("its budget of %s was spent or held", phrase.Money(coupon.Limits.Budget[inv.Currency], inv.Currency))
	case string(TooManyDiscounts):
		return phrase.Text("there was no room for another discount")
	case string(TooLarge):
		return phrase.Text("the invoice would have been too large to record with its promotions")
	case string(SkipNothingToDiscount):
		return phrase.Text("it would have taken nothing off")
	case string(SkipSuperseded):
		if inv.Stacking == MostSpecific {
			return phrase.Text("the ledger allowed one coupon per invoice, and another came first")
		}
	}
	step := inv.explainStep(Step{Offer: coupon.Offer, Skipped: SkipReason(reason)}, coupon)
	return inv.whySkipped(step, coupon)
}
