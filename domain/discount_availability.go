package domain

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/pricing"
)

// Availability says whether a coupon, a promotion code or a discount is of use to a customer now.
type Availability struct {
	// Obstacle is the first thing in the way. It is nil if there is none.
	Obstacle *Refusal
	// SpentIn lists the currencies in which the coupon's budget is spent.
	SpentIn []Currency
}

// CouponAvailability runs the attach checks for a customer who has no discounts, and who is new or not as the coupon asks.
func CouponAvailability(s State, now time.Time, coupon Coupon) Availability {
	_, err := (&attachPoint{anyone: true}).check(s, now, CouponSelector{Coupon: coupon.ID})
	return availability(s, coupon, err)
}

// CodeAvailability runs the attach checks for the customer that a code is reserved for. If the code is not reserved,
// it runs them as [CouponAvailability] does.
func CodeAvailability(s State, now time.Time, code PromotionCode) Availability {
	if !code.Active { // the checks go by text, and a newer code may have taken this code's text
		return Availability{Obstacle: &Refusal{Code: CodeInactive, Detail: "it has been deactivated"}}
	}
	at := attachPoint{target: Target{CustomerID: string(code.CustomerID)}}
	coupon, _ := s.Coupon(code.CouponID)
	at.anyone = code.CustomerID == ""
	_, err := at.check(s, now, CouponSelector{Code: code.Code.text})
	return availability(s, coupon, err)
}

// DiscountAvailability says why an active discount would not apply to an invoice dated now, whatever the invoice's
// lines. The coupon's status and dates are not checked, because they only limit attaching.
func DiscountAvailability(s State, now time.Time, d Discount) Availability {
	coupon, _ := s.Coupon(d.CouponID)
	subscription, _ := s.Subscription(string(d.SubscriptionID))
	currency, used := cmp.Or(subscription.currency(), d.BalanceCurrency), s.Counts(coupon.ID)
	var err error
	switch {
	case Full(s).Stopped(d.ID):
		err = Refuse(Expired, "%s", reasonInWords(ReasonCouponStopped))
	case d.EndsAt.Reached(now), subscription.CanceledAt.Reached(now):
		err = Refuse(Expired, "%s", reasonInWords(cmp.Or(d.EndReason, ReasonSubscriptionCanceled)))
	case !currency.IsZero() && (pricing.Lacks(coupon.Terms, currency) || cmp.Or(d.BalanceCurrency, currency) != currency):
		err = Refuse(CurrencyMismatch, "it has no amount in the subscription's currency, %s", currency)
	case reached(coupon.Limits.Redemptions, used.Redemptions):
		err = Refuse(RedemptionLimitReached, "the coupon has reached its limit of %s", phrase.Counted(*coupon.Limits.Redemptions, "redemption"))
	case coupon.Limits.budgetExhausted(used, currency):
		err = Refuse(BudgetExhausted, "the coupon has spent its budget")
	case !d.covers(now):
		err = Refuse(NotStarted, "it is for invoices dated from %s", phrase.Start(NullTime{Time: d.StartsAt}))
	}
	a := availability(s, coupon, err)
	a.SpentIn = slices.DeleteFunc(a.SpentIn, func(c Currency) bool { return !currency.IsZero() && c != currency })
	return a
}

func availability(s State, coupon Coupon, refusal error) (a Availability) {
	a.Obstacle, _ = errors.AsType[*Refusal](refusal)
	used := s.Counts(coupon.ID)
	for _, c := range coupon.Limits.Budget.Currencies() {
		if coupon.Limits.budgetExhausted(used, c) {
			a.SpentIn = append(a.SpentIn, c)
		}
	}
	return a
}
