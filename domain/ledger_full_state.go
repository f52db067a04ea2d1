package domain

// FullState is a [State] with the look-ups that were added after the first
// release. They are kept apart so that a program's own State still compiles.
type FullState interface {
	State
	// UninvoicedWaivers lists the customer's subscriptions that needed no
	// checkout and have no invoice that stands.
	UninvoicedWaivers(customerID string) []Subscription
}

// Full returns a state as a FullState. If it is not one, the added look-ups find nothing.
func Full(s State) FullState {
	if full, ok := s.(FullState); ok {
		return full
	}
	return basicState{s}
}

type basicState struct{ State }

func (basicState) UninvoicedWaivers(string) []Subscription { return nil }
