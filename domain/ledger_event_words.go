package domain

import (
	"cmp"
	"strings"

	"github.com/couponry/couponry/domain/internal/phrase"
)

// Narrate says in one sentence what an event of a history did. couponBefore
// returns a coupon as it stood just before the event.
func Narrate(event Event, couponBefore func(id string) Coupon) string {
	return Narration(event, couponBefore).String()
}

// Narration is the sentence of [Narrate], for a front end to write in its own style.
func Narration(event Event, couponBefore func(id string) Coupon) Phrase {
	coupon := func(id string) string { return "coupon " + cmp.Or(couponBefore(id).Reference, id) }
	discount := func(ref DiscountRef) string { return "the discount from " + coupon(ref.CouponID) }
	switch e := event.(type) {
	case CouponCreated:
		return phrase.Of("Created coupon %s, “%s”: %s", e.Reference, e.Name, e.Sentence())
	case CouponUpdated:
		return phrase.Of("Edited %s: %s.", coupon(e.CouponID), e.changesFrom(couponBefore(e.CouponID).CouponDefinition))
	case CouponStatusChanged:
		_, verb, _ := strings.Cut(string(e.Type()), ".")
		return phrase.Of("%s %s%s.", strings.ToUpper(verb[:1])+verb[1:], coupon(e.CouponID), unlessEmpty(": “%s”", e.Reason))
	case CouponExpired:
		return phrase.Of("Recorded that %s expired %s.", coupon(e.CouponID), atEnd(NullTime{Time: e.ExpiredAt}))
	case CouponStopped:
		return phrase.Of("Stopped all discounts and holds of %s: “%s”.", coupon(e.CouponID), e.Reason)
	case MoveStarted:
		return phrase.Of("Began to move all running discounts of %s to %s: “%s”.", coupon(e.CouponID), coupon(e.To), e.Reason)
	case ThresholdReached:
		return e.inWords()
	case CouponRedeemed:
		return phrase.Of("Redeemed %s for %s on invoice %s.", coupon(e.CouponID), worth(e.Amount, e.Currency, e.Units), e.InvoiceID)
	case RedemptionReversed:
		return phrase.Of("Gave %s back to %s, as invoice %s was voided.", worth(e.Amount, e.Currency, e.Units), coupon(e.CouponID), e.InvoiceID)
	case RedemptionCredited:
		return phrase.Of("Gave %s back to %s, as %s credited invoice %s.", worth(e.Amount, e.Currency, e.Units), coupon(e.CouponID), e.inWords(), e.InvoiceID)
	case RedemptionCreditVoided:
		return phrase.Of("Took %s from %s again, as %s was voided.", worth(e.Amount, e.Currency, e.Units), coupon(e.CouponID), e.inWords())

	case CodeCreated:
		return phrase.Of("Created code %s for %s, %s.", e.Code, coupon(e.CouponID), e.inWords())
	case CodesCreated:
		return phrase.Of("Created %s for %s, %s.", phrase.Counted(len(e.Codes), "code"), coupon(e.CouponID), e.inWords())
	case CodesDeactivated:
		return phrase.Of("Deactivated %s of %s%s.", phrase.Counted(len(e.Codes), "code"), coupon(e.CouponID), unlessEmpty(": “%s”", e.Reason))
	case CodeUpdated:
		return phrase.Of("Edited code %s, now %s.", e.Code, e.inWords())
	case CodeSwitched:
		if e.Withdrawn {
			return phrase.Of("Withdrew code %s, because the request that made it was refused.", e.Code)
		}
		if e.Active {
			return phrase.Of("Activated code %s.", e.Code)
		}
		return phrase.Of("Deactivated code %s.", e.Code)

	case DiscountApplied:
		if e.MovedFrom != nil {
			return phrase.Of("Moved the discount on %s from %s to %s: “%s”.", e.inWords(), coupon(e.MovedFrom.CouponID), coupon(e.CouponID), e.Reason)
		}
		if c := couponBefore(e.CouponID); c.Goodwill {
			return phrase.Of("Gave goodwill to %s: “%s”. %s", e.inWords(), c.Description, c.Sentence())
		}
		return phrase.Of("Attached %s to %s%s%s%s%s.",
			coupon(e.CouponID), e.inWords(), unlessEmpty(" with code %s", e.Code), e.Imported.inWords(), unlessAbsent(", %s", until, e.EndsAt),
			unlessEmpty(": “%s”", NullString(e.Reason)))
	case DiscountShortened:
		return phrase.Of("Set %s on %s to end %s, as %s.", discount(e.DiscountRef), e.inWords(), atEnd(NullTime{Time: e.EndsAt}), reasonInWords(e.Reason))
	case DiscountExtended:
		return phrase.Of("Let %s on %s run on%s, as the subscription was resumed.", discount(e.DiscountRef), e.inWords(), unlessAbsent(" %s", until, e.EndsAt))
	case DiscountRemoved:
		return phrase.Of("Removed %s on %s, as %s.", discount(e.DiscountRef), e.inWords(), reasonInWords(e.Reason))
	case DiscountReleased:
		return phrase.Of("Gave an attachment back to %s, as no redemption of the removed discount stands.", coupon(e.CouponID))
	case DiscountExpired:
		return phrase.Of("Ended %s on %s, as %s.", discount(e.DiscountRef), e.inWords(), reasonInWords(e.Reason))
	case DiscountStayed:
		return phrase.Of("Did not move %s on %s to %s, as %s.", discount(e.DiscountRef), e.inWords(), coupon(e.To), e.whyInWords())
	case DiscountReinstated:
		return phrase.Of("Made %s on %s active again, after a void or a credit.", discount(e.DiscountRef), e.inWords())

	case InvoiceFinalized:
		money := moneyIn(e.Currency)
		return phrase.Of("Finalized invoice %s: %s off %s, for a total of %s.", e.ID, money(e.DiscountTotal), money(e.Subtotal), money(e.Total))
	case InvoiceVoided:
		return phrase.Of("Voided invoice %s%s%s.", e.InvoiceID, unlessEmpty(", which invoice %s replaces", NullString(e.ReplacedBy)), unlessEmpty(": “%s”", NullString(e.Reason)))
	case InvoiceProrated:
		return phrase.Of("Took back part of %s of invoice %s, on invoice %s.", phrase.Counted(len(e.Lines), "line"), e.InvoiceID, e.ProratedBy)
	case ProrationVoided:
		return phrase.Of("Undid the proration of invoice %s, as invoice %s was voided.", e.InvoiceID, e.ProratedBy)
	case CreditNoteIssued:
		return phrase.Of("Issued credit note %s for %s on invoice %s: “%s”.", e.ID, phrase.Money(e.Total, e.Currency), e.InvoiceID, e.Reason)
	case CreditNoteVoided:
		return phrase.Of("Voided credit note %s of invoice %s.", e.ID, e.InvoiceID)

	case HoldPlaced:
		if e.PartOf != "" {
			return phrase.Of("Held the automatic promotion of %s for customer %s, %s.", coupon(e.CouponID), e.CustomerID, until(NullTime{Time: e.ExpiresAt}))
		}
		return phrase.Of("Held %s for customer %s%s, %s.", coupon(e.CouponID), e.CustomerID, unlessEmpty(" with code %s", e.Code), until(NullTime{Time: e.ExpiresAt}))
	case HoldEnded:
		return phrase.Of("Recorded the hold on %s for customer %s as %s.", coupon(e.CouponID), e.CustomerID, e.Status)

	case SubscriptionCreated:
		return phrase.Of("Created subscription %s for customer %s%s%s.", e.ID, e.CustomerID, unlessEmpty(" on plan %s", e.Plan), unlessEmpty(", paid by %s", NullString(e.PayerID)))
	case SubscriptionUpdated:
		return phrase.Of("Edited subscription %s: it now has plan %s and currency %s, and allows promotion codes: %s.%s%s",
			e.SubscriptionID, cmp.Or(e.Plan, "none"), cmp.Or(e.currency().String(), "none"), e.AllowPromotionCodes, attributesInWords(e.attributes()),
			unlessEmpty(" It is paid by %s.", NullString(e.PayerID)))
	case SubscriptionCanceled:
		return phrase.Of("Canceled subscription %s %s.", e.SubscriptionID, asOf(NullTime{Time: e.CanceledAt}))
	case SubscriptionResumed:
		return phrase.Of("Withdrew the cancellation of subscription %s.", e.SubscriptionID)
	case SubscriptionTransferred:
		return phrase.Of("Transferred subscription %s from customer %s to customer %s: “%s”.", e.SubscriptionID, e.FromCustomerID, e.CustomerID, e.Reason)
	case AddonCreated:
		return phrase.Of("Added add-on %s to subscription %s.", e.ID, e.SubscriptionID)
	}
	return phrase.Of("Recorded %s.", event.Type())
}

func (d CouponDefinition) changesFrom(old CouponDefinition) Phrase {
	var changes []Phrase
	note := func(same bool, format string, args ...any) {
		if !same {
			changes = append(changes, phrase.Of(format, args...))
		}
	}
	none, lastDay := phrase.Text("none"), func(end NullTime) Phrase { return phrase.End(end, "%s", "%s") }
	start := func(t NullTime) Phrase { return cmp.Or(unlessAbsent("%s", phrase.Start, t), none) }
	end := func(t NullTime) Phrase { return cmp.Or(unlessAbsent("%s", lastDay, t), none) }
	note(d.Name == old.Name, "the name from “%s” to “%s”", old.Name, d.Name)
	note(d.Reference == old.Reference, "the reference to %s", d.Reference)
	note(d.Description == old.Description, "the description")
	note(sameContent(d.Metadata, old.Metadata), "the metadata")
	note(sameContent(d.Terms, old.Terms), "the terms to “%s”", strings.TrimSuffix(d.Sentence(), "."))
	note(d.NewCustomersOnly == old.NewCustomersOnly, "new customers only to %t", d.NewCustomersOnly)
	note(sameContent(d.Limits, old.Limits), "the limits from %s to %s", old.Limits.inWords(), d.Limits.inWords())
	note(d.StartsAt.Equal(old.StartsAt.Time), "the start from %s to %s", start(old.StartsAt), start(d.StartsAt))
	note(d.ExpiresAt.Equal(old.ExpiresAt.Time), "the %s from %s to %s", phrase.Either("expiry", "last day"), end(old.ExpiresAt), end(d.ExpiresAt))
	if len(changes) == 0 {
		return phrase.Text("nothing changed")
	}
	return phrase.Of("changed %s", phrase.Join("; ", changes...))
}

func (l CodeLimits) inWords() Phrase {
	limits := phrase.Of("%s%s%s", unlessEmpty(" for customer %s", l.CustomerID), unlessAbsent(" from %s", phrase.Start, l.StartsAt), unlessAbsent(" %s", until, l.ExpiresAt))
	switch {
	case l.MaxAttachments != nil:
		return phrase.Of("good for %s%s", phrase.Counted(*l.MaxAttachments, "attachment"), limits)
	case limits != Phrase{}:
		return phrase.Of("good%s", limits)
	}
	return phrase.Text("with no further limits")
}

func (t Target) inWords() string {
	return kindInWords(t.Kind()) + " " + string(cmp.Or(t.InvoiceID, t.AddonID, t.SubscriptionID, NullString(t.CustomerID)))
}

func (c CreditSource) inWords() string {
	return cmp.Or(unlessEmpty("credit note %s", c.CreditNoteID), "invoice "+string(c.ProratedBy))
}

func reasonInWords(reason NullString) string {
	switch reason {
	case ReasonReplaced:
		return "another replaced it"
	case ReasonInvoiceVoided:
		return "the invoice was voided"
	case ReasonCouponStopped:
		return "the coupon was stopped"
	case ReasonMoved:
		return "it was moved to another coupon"
	case ReasonUsedUp:
		return "it was used up"
	case ReasonWindowClosed:
		return "its window closed"
	case ReasonSubscriptionCanceled:
		return "the subscription was canceled"
	default:
		return string(reason)
	}
}
