package domain

import "slices"

// SkipUnchanged drops from an edit's decision the events that would leave the
// state as it is, so that an edit which changes nothing records nothing.
func SkipUnchanged(s State, edit Decision) Decision {
	edit.Events = slices.DeleteFunc(slices.Clone(edit.Events), func(event Event) bool { return changesNothing(s, event) })
	return edit
}

func changesNothing(s State, event Event) bool {
	switch e := event.(type) {
	case CouponUpdated:
		old, _ := s.Coupon(e.CouponID)
		return sameContent(old.CouponDefinition, e.CouponDefinition)
	case CodeUpdated:
		old, _ := s.Code(e.CodeID)
		return old.key() == e.key()
	case SubscriptionUpdated:
		old, _ := s.Subscription(e.SubscriptionID)
		return sameContent(old.SubscriptionSettings, e.SubscriptionSettings)
	case OfferingUpdated:
		old, _ := s.Offering(e.ID)
		return sameContent(old, e.Offering)
	case SettingsUpdated:
		return sameContent(s.Settings(), e.Settings)
	}
	return false
}
