package domain

import (
	"cmp"
	"slices"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/pricing"
)

func (inv Invoice) whySkipped(step ExplainedStep, coupon Coupon) Phrase {
	money := moneyIn(inv.Currency)
	switch step.Reason {
	case SkipSuperseded:
		if inv.Stacking != MostSpecific {
			return phrase.Text("an exclusive coupon cannot go with another, and leaving this one out took at least as much off")
		}
		return phrase.Text("a more specific or newer coupon superseded it")
	case SkipDuplicateCoupon:
		if inv.BillingPeriod != nil {
			return phrase.Text("the same coupon had already applied to this invoice, or by another discount in its billing period")
		}
		return phrase.Text("the same coupon had already applied to this invoice")
	case SkipCurrencyMismatch:
		if step.Terms.Offer.CarryOver && !pricing.Lacks(coupon.Terms, inv.Currency) {
			return phrase.Of("its balance was first used in another currency than %s", inv.Currency)
		}
		return phrase.Of("it has no amount in %s, and currencies are never converted", inv.Currency)
	case SkipNoMatchingLines:
		return phrase.Of("no line matched: it needs %s, and %s", step.Terms.wantedLine(), inv.billedInstead(step.Terms))
	case SkipNoPeriod:
		return phrase.Text("it is for a length of service, and no matching line has a period")
	case SkipConditionNotMet:
		return phrase.Of("a condition was not met: it %s", new(inv.sheet(CurrentRules)).UnmetConditions(coupon.Conditions))
	case SkipBelowMinimum:
		terms := coupon.Terms
		terms.Offer = step.Terms.Offer
		if why, short := pricing.Shortfall(inv.sheet(CurrentRules), terms); short {
			return why
		}
		if coupon.MinimumOf == OfMatchingLines {
			return phrase.Of("the matching lines come to %s, below its minimum of %s",
				money(new(inv.sheet(CurrentRules)).TowardsMinimum(coupon.Terms)), money(coupon.MinimumSubtotal[inv.Currency]))
		}
		return phrase.Of("the subtotal of %s is below its minimum of %s", money(inv.charged()), money(step.Terms.MinimumSubtotal[inv.Currency]))
	case SkipRedemptionLimit:
		if limit := step.Terms.Limits.Redemptions; limit != nil {
			return phrase.Of("the coupon had reached its limit of %s", phrase.Counted(*limit, "redemption"))
		}
	case SkipBudgetExhausted:
		return phrase.Of("the coupon's budget of %s was spent", money(step.Terms.Limits.Budget[inv.Currency]))
	case SkipNothingToDiscount:
		return inv.whyNothing(step)
	}
	return phrase.Of("of %s", step.Reason)
}

func (t StepTerms) wantedLine() string {
	line := "a discountable line"
	if pricing.MeteredOnly(t.Offer) {
		line = "a discountable, metered line"
	}
	if scope := pricing.ScopeInWords(t.AppliesTo); scope != "" {
		return line + " on " + scope
	}
	return line
}

func (inv Invoice) whyNothing(step ExplainedStep) Phrase {
	spent := slices.IndexFunc(step.Periods, func(p ExplainedPeriod) bool {
		return p.UnitsLeft.String() == "0" || p.AllowanceLeft != nil && *p.AllowanceLeft == 0
	})
	switch {
	case step.WindowOver:
		return phrase.Of("its months of service were over on %s, before these lines began, so it is used up", step.Window.End-1)
	case spent >= 0 && inv.isShorterThan(step.Periods[spent]):
		return phrase.Of("nothing was left of its allowance for the longer billing period %s, in which this invoice's begins. "+
			"If the subscription has changed its interval or its billing day, void the invoice and send it again with new_cycle", step.Periods[spent].Days)
	case spent >= 0:
		return phrase.Text("nothing was left of its allowance for the billing period")
	case step.Base <= 0:
		return phrase.Text("nothing was left to discount on the matching lines")
	case step.Rounded <= 0 && step.Terms.Offer.Type == LockedPrice:
		return phrase.Text("the matching lines already cost no more than the locked price")
	case step.Rounded <= 0 && step.Terms.Offer.Type == FreeUnits:
		return phrase.Of("free units come only after the first %s of a line, and here they are worth nothing", phrase.Counted(step.Terms.Offer.Buy, "unit"))
	case step.Rounded <= 0:
		return phrase.Of("on the %s left it comes to nothing", phrase.Money(step.Base, inv.Currency))
	}
	return phrase.Text("nothing was left of the invoice after its credits")
}

// isShorterThan reports whether the invoice's billing period is only a part of a counted period.
func (inv Invoice) isShorterThan(p ExplainedPeriod) bool {
	billing := inv.TimeZone.Days(inv.BillingPeriod)
	return billing.Within(p.Days).Count() > 0 && billing.Count() < p.Count() && p.EndedOn == 0
}

// billedInstead says what keeps the first few lines out of some terms' scope.
func (inv Invoice) billedInstead(terms StepTerms) string {
	var reasons []string
	for _, line := range inv.Lines[:min(len(inv.Lines), mostLinesExplained)] {
		reasons = append(reasons, "line "+line.ID+" "+pricing.WhyNotReached(terms.Offer, terms.AppliesTo, line, cmp.Or(inv.Plan, inv.SubscriptionPlan)))
	}
	if more := len(inv.Lines) - len(reasons); more > 0 {
		reasons = append(reasons, phrase.Counted(more, "more line")+" did not match")
	}
	return phrase.Series(reasons, "and")
}
