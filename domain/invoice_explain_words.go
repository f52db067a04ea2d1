package domain

import (
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/pricing"
)

func (inv Invoice) opening() Phrase {
	order := "Each discount in force applied to what the one before had left."
	switch {
	case len(inv.Steps) == 0:
		order = "No discount was in force on that date."
	case inv.Stacking == MostSpecific && inv.Shared():
		order = "The ledger allowed one coupon for each subscription's lines: the most specific, and of those the newest."
	case inv.Stacking == MostSpecific:
		order = "The ledger allowed one coupon per invoice: the most specific, and of those the newest."
	case inv.Stacking == Additive:
		order = "Each percentage was of the lines' original amounts, and other discounts applied to what was left."
	}
	if first := pricing.First(inv.StackingOrder); first != "" && len(inv.Steps) > 1 {
		order += fmt.Sprintf(" Free units came first, and then discounts of type %s.", first)
	}
	if len(inv.Steps) > 1 && inv.Steps[0].Offer.Type == LockedPrice {
		order += " Locked prices came before all other discounts."
	}
	var period Phrase
	if inv.BillingPeriod != nil {
		period = phrase.Of("It is for %s. ", inv.TimeZone.Days(inv.BillingPeriod))
	}
	if inv.Shared() {
		period = phrase.Of("%s%s%s", period, inv.sharingInWords(), newCyclesInWords(inv.EndedPeriods))
	} else if len(inv.EndedPeriods) > 0 {
		ended := inv.EndedPeriods[0]
		period = phrase.Of("%sIt starts a new billing cycle, so the earlier period %s now ends on %s. ", period, Days{Start: ended.Start, End: ended.End}, ended.EndedOn)
	}
	if inv.Replaces != "" {
		period = phrase.Of("It replaces invoice %s, which was voided in the same step. %s", inv.Replaces, period)
	}
	return phrase.Of("Invoice %s, dated %s, has %s and a subtotal of %s. %s%s",
		inv.ID, inv.Day(), phrase.Counted(len(inv.Lines), "line"), phrase.Money(inv.Subtotal, inv.Currency), period, order)
}

func (inv Invoice) closing(voidedAt NullTime) Phrase {
	money := moneyIn(inv.Currency)
	sentences := []Phrase{phrase.Of("The discounts come to %s.", money(inv.DiscountTotal))}
	if len(inv.Prorations) > 0 {
		sentences[0] = phrase.Of("The discounts, less those that the prorations reversed, come to %s.", money(inv.DiscountTotal))
	}
	rounded := "rounded line by line"
	if inv.TaxRounding == TaxPerRate {
		rounded = "rounded once for each rate"
	}
	switch {
	case !slices.ContainsFunc(inv.LineTaxes, func(tax Amount) bool { return tax != 0 }):
	case inv.TaxInclusive:
		sentences = append(sentences, phrase.Of("What is left includes %s of tax, %s.", money(inv.TaxTotal), rounded))
	default:
		sentences = append(sentences, phrase.Of("Tax on what is left, %s, adds %s.", rounded, money(inv.TaxTotal)))
	}
	sentences = append(sentences, inv.tellTaxes()...)
	sentences = append(sentences, phrase.Of("The total is %s.", money(inv.Total)))
	if !voidedAt.IsZero() {
		sentences = append(sentences, phrase.Of("The invoice was voided at %s, which gave back all that it had used.", voidedAt))
	}
	return phrase.Join(" ", sentences...)
}

// tell puts a step into words: what the discount was, and what it did.
func (inv Invoice) tell(step ExplainedStep, recorded Step, coupon Coupon) []Phrase {
	sentences := []Phrase{phrase.Of("%s: %s", step.subject(), step.Terms.Sentence)}
	if len(step.SupersededOn) > 0 {
		sentences = append(sentences, supersededInWords(step.SupersededOn))
	}
	if held := heldInWords(step.Held, inv.Currency); held != (Phrase{}) {
		sentences = append(sentences, phrase.Of("Holds for other purchases had set aside %s, which counted as used.", held))
	}
	if pricing.Endless(step.Window) {
		sentences = append(sentences, phrase.Of("Its months of service count from %s.", step.Window.Start))
	} else if !step.Window.Absent() {
		sentences = append(sentences, phrase.Of("Its window of service is %s, and each line counts for its part inside that.", step.Window))
	}
	for _, period := range step.Periods {
		sentences = append(sentences, inv.placing(step.Terms.Offer, period)...)
		if step.Applied {
			sentences = append(sentences, inv.working(step.Terms.Offer, period)...)
		}
	}
	if !step.Applied {
		return append(sentences, phrase.Of("It was skipped, because %s.", inv.whySkipped(step, coupon)))
	}
	if len(step.Periods) == 0 {
		sentences = append(sentences, inv.working(step.Terms.Offer, ExplainedPeriod{Base: step.Base, Rounded: step.Rounded, CutBy: step.CutBy, Amount: step.Amount})...)
	}
	return slices.Concat(sentences, inv.particulars(recorded, coupon.Terms), []Phrase{inv.sharing(step)})
}

// particulars says what a step made of the first few lines that it took money off, and what it left of a balance of units.
func (inv Invoice) particulars(step Step, terms Terms) []Phrase {
	var lines []int
	for i, share := range step.Shares {
		if share > 0 && len(lines) < mostLinesExplained {
			lines = append(lines, i)
		}
	}
	terms.Offer = step.Offer
	sentences := pricing.ExplainLines(inv.sheet(CurrentRules), terms, step.Window, lines)
	if !step.UnitBalance.IsZero() {
		sentences = append(sentences, pricing.ExplainUnitBalance(step))
	}
	return sentences
}

func (step ExplainedStep) subject() string {
	if step.CouponID == "" {
		if step.Description == "" {
			return "A one-off discount"
		}
		return "A one-off discount, “" + step.Description + "”"
	}
	text := "Coupon “" + string(step.CouponName) + "”, attached to the " + kindInWords(step.Source) + unlessEmpty(" %s", NullString(step.SubscriptionID))
	if step.Automatic {
		text += " by this invoice, as an automatic promotion"
	}
	if step.Code != "" {
		text += " with code " + string(step.Code)
	}
	return text
}

// placing says which lines fell in a period, and what was left of its allowance.
func (inv Invoice) placing(o Offer, p ExplainedPeriod) []Phrase {
	lines := "Line " + p.Lines[0]
	if len(p.Lines) > 1 {
		lines = "Lines " + phrase.Series(phrase.FirstOf(p.Lines, mostLinesExplained), "and")
	}
	switch {
	case p.Absent():
		return []Phrase{phrase.Of("%s fell in a period of this invoice's own, as it gave no billing period.", lines)}
	case p.New:
		return []Phrase{phrase.Of("%s fell in a new billing period, %s.", lines, p.Days)}
	}
	sentences := []Phrase{phrase.Of("%s fell in the billing period %s, which it had already counted.", lines, p.Days)}
	if p.EndedOn != 0 {
		sentences = append(sentences, phrase.Of("A new cycle had ended that period on %s.", p.EndedOn))
	}
	if allowance, limited := pricing.Allowance(o, inv.Currency); limited && p.AllowanceLeft != nil {
		return append(sentences, phrase.Of("Earlier invoices had left %s of its %s for that period.", phrase.Money(*p.AllowanceLeft, inv.Currency), phrase.Money(allowance, inv.Currency)))
	}
	if !p.UnitsLeft.IsZero() {
		return append(sentences, phrase.Of("Earlier invoices had left %s of its %s for that period.", p.UnitsLeft, phrase.Counted(o.Quantity.String(), "free unit")))
	}
	return sentences
}

func (inv Invoice) working(o Offer, p ExplainedPeriod) []Phrase {
	sentences := []Phrase{pricing.Explain(o, pricing.Worked{Currency: inv.Currency, Stacking: inv.Stacking, Base: p.Base, Rounded: p.Rounded})}
	if p.CutBy != "" {
		sentences = append(sentences, phrase.Of("That was cut to %s, %s.", phrase.Money(p.Amount, inv.Currency), cutInWords(Cut(p.CutBy))))
	}
	return sentences
}

func heldInWords(h HeldByOthers, c Currency) Phrase {
	var parts []Phrase
	if h.Redemptions > 0 {
		parts = append(parts, phrase.Text(phrase.Counted(h.Redemptions, "redemption")))
	}
	if h.Amount > 0 {
		parts = append(parts, phrase.Of("%s of its budget", phrase.Money(h.Amount, c)))
	}
	return phrase.SeriesOf(parts, "and")
}

func cutInWords(c Cut) string {
	switch c {
	case CutByMaximum:
		return "the most that it could take off in this billing period"
	case CutByBudget:
		return "all that was left of the coupon's budget"
	case CutByBase:
		return "all that was left on the matching lines"
	case CutByInvoice:
		return "all that was left of the invoice after its credits"
	}
	return string(c)
}

func (inv Invoice) sharing(step ExplainedStep) Phrase {
	var shares []Phrase
	for _, line := range step.Lines[:min(len(step.Lines), mostLinesExplained)] {
		share := phrase.Of("%s off line %s", phrase.Money(line.Amount, inv.Currency), line.ID)
		if !line.Units.IsZero() {
			share = phrase.Of("%s for %s", share, phrase.Counted(line.Units.String(), "unit"))
		}
		shares = append(shares, share)
	}
	if len(shares) == 1 {
		return phrase.Of("It took %s.", shares[0])
	}
	if more := len(step.Lines) - mostLinesExplained; more > 0 {
		shares = append(shares, phrase.Of("the rest off %s", phrase.Counted(more, "more line")))
	}
	return phrase.Of("It took %s, shared in proportion with odd amounts going to the largest remainders: %s.", phrase.Money(step.Amount, inv.Currency), phrase.SeriesOf(shares, "and"))
}
