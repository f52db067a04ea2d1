package domain

// A CancelRequest ends a subscription.
type CancelRequest struct {
	At Moment `json:"at,omitzero" doc:"When it ends, past or future. Defaults to now."`
}

// CancelSubscription ends a subscription's discounts, and its add-ons', at the
// time of cancellation. Invoices dated before then still get them. Asking again
// changes nothing; a cancellation can be brought forward but not put off.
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
	for _, d := range s.OpenDiscounts(subscription.Target().Owner()) {
		events = append(events, d.endAt(at, ReasonSubscriptionCanceled, env.Now)...)
	}
	return decided(id, events...)
}
