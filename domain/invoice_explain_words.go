package domain

import (
	"fmt"
	"slices"
	"time"
)

func (inv Invoice) opening() string {
	order := "Each discount in force applied to what the one before had left."
	switch {
	case len(inv.Steps) == 0:
		order = "No discount was in force on that date."
	case inv.Stacking == MostSpecific:
		order = "The ledger allowed one coupon per invoice: the most specific, and of those the newest."
	}
	return fmt.Sprintf("Invoice %s, dated %s, has %s and a subtotal of %s. %s",
		inv.ID, inv.TimeZone.Day(inv.IssuedAt), counted(len(inv.Lines), "line"), inv.Currency.Format(inv.Subtotal), order)
}

func (inv Invoice) closing(voidedAt NullTime) string {
	money := inv.Currency.Format
	text := "The discounts come to " + money(inv.DiscountTotal) + "."
	switch {
	case !slices.ContainsFunc(inv.LineTaxes, func(tax Amount) bool { return tax != 0 }):
	case inv.TaxInclusive:
		text += " What is left includes " + money(inv.TaxTotal) + " of tax, rounded line by line."
	default:
		text += " Tax on what is left, rounded line by line, adds " + money(inv.TaxTotal) + "."
	}
	text += " The total is " + money(inv.Total) + "."
	if !voidedAt.IsZero() {
		text += " The invoice was voided at " + voidedAt.Format(time.RFC3339) + ", which gave back all that it had used."
	}
	return text
}

// tell puts a step into words: what the discount was, and what it did.
func (inv Invoice) tell(step ExplainedStep, coupon Coupon) []string {
	sentences := []string{step.subject() + ": " + step.Terms.Sentence}
	if !step.Applied {
		return append(sentences, "It was skipped, because "+inv.whySkipped(step, coupon)+".")
	}
	sentences = append(sentences, inv.working(step))
	if step.CutBy != "" {
		sentences = append(sentences, fmt.Sprintf("That was cut to %s, %s.", inv.Currency.Format(step.Amount), Cut(step.CutBy).inWords()))
	}
	return append(sentences, inv.sharing(step))
}

func (step ExplainedStep) subject() string {
	if step.CouponID == "" {
		if step.Description == "" {
			return "A one-off discount"
		}
		return "A one-off discount, “" + step.Description + "”"
	}
	text := "Coupon “" + string(step.CouponName) + "”, attached to the " + step.Source.inWords()
	if step.Code != "" {
		text += " with code " + string(step.Code)
	}
	return text
}

func (inv Invoice) working(step ExplainedStep) string {
	return "The matching lines had " + inv.Currency.Format(step.Base) + " left" + step.Terms.Offer.kind().explain(step, inv.Currency)
}

func (c Cut) inWords() string {
	switch c {
	case CutByMaximum:
		return "the most that it takes off one invoice"
	case CutByBudget:
		return "all that was left of the coupon's budget"
	case CutByBase:
		return "all that was left on the matching lines"
	case CutByInvoice:
		return "all that was left of the invoice after its credits"
	}
	return string(c)
}

func (inv Invoice) sharing(step ExplainedStep) string {
	const mostNamed = 10 // the step's data lists them all
	var shares []string
	for _, line := range step.Lines[:min(len(step.Lines), mostNamed)] {
		share := inv.Currency.Format(line.Amount) + " off line " + line.ID
		if !line.Units.IsZero() {
			share += " for " + counted(line.Units.text, "unit")
		}
		shares = append(shares, share)
	}
	if len(shares) == 1 {
		return "It took " + shares[0] + "."
	}
	if more := len(step.Lines) - mostNamed; more > 0 {
		shares = append(shares, "the rest off "+counted(more, "more line"))
	}
	return fmt.Sprintf("It took %s, shared in proportion with odd amounts going to the largest remainders: %s.", inv.Currency.Format(step.Amount), series(shares, "and"))
}

func (inv Invoice) whySkipped(step ExplainedStep, coupon Coupon) string {
	money := inv.Currency.Format
	switch step.Reason {
	case SkipSuperseded:
		return "a more specific or newer coupon superseded it"
	case SkipDuplicateCoupon:
		return "the same coupon had already applied to this invoice"
	case SkipCurrencyMismatch:
		if step.Terms.Offer.CarryOver && !coupon.lack(inv.Currency) {
			return fmt.Sprintf("its balance was first used in another currency than %s", inv.Currency)
		}
		return fmt.Sprintf("it has no amount in %s, and currencies are never converted", inv.Currency)
	case SkipNoMatchingLines:
		return "no line matched: it needs " + step.Terms.wantedLine()
	case SkipBelowMinimum:
		return fmt.Sprintf("the subtotal of %s is below its minimum of %s", money(inv.Subtotal), money(step.Terms.MinimumSubtotal[inv.Currency]))
	case SkipRedemptionLimit:
		if limit := step.Terms.Limits.Redemptions; limit != nil {
			return "the coupon had reached its limit of " + counted(*limit, "redemption")
		}
	case SkipBudgetExhausted:
		return fmt.Sprintf("the coupon's budget of %s was spent", money(step.Terms.Limits.Budget[inv.Currency]))
	case SkipNothingToDiscount:
		switch {
		case step.Base <= 0:
			return "nothing was left to discount on the matching lines"
		case step.Rounded <= 0:
			return fmt.Sprintf("on the %s left it comes to nothing", money(step.Base))
		}
		return "nothing was left of the invoice after its credits"
	}
	return "of " + string(step.Reason)
}

func (t StepTerms) wantedLine() string {
	line := "a discountable line"
	if t.Offer.kind().meteredOnly() {
		line = "a discountable, metered line"
	}
	if scope := t.AppliesTo.inWords(); scope != "" {
		return line + " on " + scope
	}
	return line
}

func (k Kind) inWords() string {
	switch k {
	case KindAddon:
		return "add-on"
	case KindCode:
		return "promotion code"
	default:
		return string(k)
	}
}
