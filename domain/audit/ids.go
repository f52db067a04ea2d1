package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// checkNewIDs checks that a command makes nothing under an id that is taken.
// The rules do not check the ids that they make, since those are random.
func checkNewIDs(s domain.State, command []journal.Entry) error {
	made := map[domain.Subject]bool{}
	for _, e := range command {
		for _, subject := range created(e.Event) {
			if made[subject] || exists(s, subject) {
				return fault(e, "it creates %s %q, which exists", subject.Kind, subject.ID)
			}
			made[subject] = true
		}
	}
	return nil
}

// created lists what an event creates under an id that the service may have made.
func created(event domain.Event) []domain.Subject {
	switch event.(type) {
	case domain.CouponCreated, domain.CodeCreated, domain.DiscountApplied, domain.SubscriptionCreated, domain.APIKeyCreated, domain.WebhookCreated:
		if subjects := event.Subjects(); len(subjects) > 0 {
			return subjects[:1]
		}
	case domain.HoldPlaced:
		if event.Type() == domain.TypeHoldCreated {
			return event.Subjects()[:1]
		}
	case domain.CodesCreated:
		return event.Subjects()[1:]
	}
	return nil
}

func exists(s domain.State, subject domain.Subject) (found bool) {
	switch subject.Kind {
	case domain.KindCoupon:
		_, found = s.Coupon(subject.ID)
	case domain.KindCode:
		_, found = s.Code(subject.ID)
	case domain.KindDiscount:
		_, found = s.Discount(subject.ID)
	case domain.KindSubscription:
		_, found = s.Subscription(subject.ID)
	case domain.KindHold:
		_, found = domain.Full(s).Hold(subject.ID)
	case domain.KindAPIKey:
		_, found = s.APIKey(subject.ID)
	case domain.KindWebhook:
		_, found = s.Webhook(subject.ID)
	default:
	}
	return found
}

// handOut returns a [domain.Env.NewID] that gives each of the recorded ids once.
// Where none is left with the prefix, or one is only the prefix, it makes one up, as long as a real one.
func handOut(recorded []string) func(prefix string) string {
	left, madeUp := slices.Clone(recorded), 0
	return func(prefix string) string {
		id := prefix
		if i := slices.IndexFunc(left, func(id string) bool { return strings.HasPrefix(id, prefix) }); i >= 0 {
			id = left[i]
			left = slices.Delete(left, i, i+1)
		}
		if id == prefix {
			madeUp++
			id += fmt.Sprintf("%032d", madeUp)
		}
		return id
	}
}
