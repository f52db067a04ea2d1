package domain

import (
	"slices"
	"time"
)

// endedAtOnce is how many discounts one cancellation ends itself. Their events
// fit in one append however long their ids are.
const endedAtOnce = 32

// A CancelRequest ends a subscription.
type CancelRequest struct {
	At Moment `json:"at,omitzero" doc:"When it ends, past or future. Defaults to now."`
}

// CancelSubscription ends a subscription's discounts, and its add-ons', at the
// time of cancellation. Invoices dated before then still get them. Asking again
// changes nothing; a cancellation can be brought forward but not put off.
//
// If there are many discounts, [Expire] records the end of the rest. Pricing
// goes by the subscription's own cancellation, and so does not wait for that.
func CancelSubscription(s State, env Env, id string, r CancelRequest) (Decision, error) {
	subscription, err := FindSubscription(s, env.Actor, id)
	if err != nil {
		return Decision{}, err
	}
	at := r.At.Start(s.Settings().TimeZone).Or(env.Now)
	if subscription.CanceledAt.Reached(at) {
		if r.At.IsZero() || at.Equal(subscription.CanceledAt.Time) {
			return decided(id)
		}
		return Decision{}, subscription.refuseCanceled()
	}
	events := []Event{SubscriptionCanceled{subscription.ref(), at}}
	open := s.OpenDiscounts(subscription.Target().Owner())
	if env.Rules != RulesOfRelease1 {
		open = firstToEnd(open, at, env.Now)
	}
	for _, d := range open {
		events = append(events, d.endAt(at, ReasonSubscriptionCanceled, env.Now)...)
	}
	return decided(id, events...)
}

// firstToEnd picks the discounts for the cancellation itself to end. Those that
// the subscription shows as its own go first if not all fit.
func firstToEnd(open []Discount, at, now time.Time) []Discount {
	var ending, own, others []Discount
	for _, d := range open {
		if d.EndsAt.Reached(at) && !d.DueAt().Reached(now) {
			continue
		}
		if ending = append(ending, d); d.AddonID == "" && d.ActiveAt(now) {
			own = append(own, d)
		} else {
			others = append(others, d)
		}
	}
	if len(ending) <= endedAtOnce {
		return ending
	}
	return slices.Concat(own, others)[:endedAtOnce]
}

// Outlasts reports whether the subscription is canceled and the discount has
// yet to be shortened to that time.
func (d Discount) Outlasts(subscription Subscription) bool {
	return d.Status != StatusRemoved && !subscription.CanceledAt.IsZero() && !d.EndsAt.Reached(subscription.CanceledAt.Time)
}

// endIfDue records what the clock, or its subscription's cancellation, has done to the discount.
func (d *Discount) endIfDue(s State, now time.Time) []Event {
	if subscription, _ := s.Subscription(string(d.SubscriptionID)); d.Outlasts(subscription) {
		return d.endAt(subscription.CanceledAt.Time, ReasonSubscriptionCanceled, now)
	}
	return d.expireIfDue(now)
}
