package audit

import (
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// read returns the requests that could have led to a command, likeliest first.
// A command's first event says what was asked for, except in an attachment,
// where the discounts that it replaces come first.
func read(s domain.State, command []journal.Entry) ([]reading, error) {
	one := func(r reading) ([]reading, error) { return []reading{r}, nil }
	attached := eventsOf[domain.DiscountApplied](command)

	switch e := command[0].Event.(type) {
	case domain.InvoiceFinalized:
		return finalizing(command[0], e.Invoice)
	case domain.InvoiceVoided:
		return one(voiding(e))
	case domain.CreditNoteIssued:
		return one(crediting(e))
	case domain.CreditNoteVoided:
		return one(voidingCreditNote(e))

	case domain.CouponCreated:
		if e.Goodwill && len(attached) > 0 {
			return one(givingGoodwill(e, attached[0]))
		}
		return one(creatingCoupon(e, len(eventsOf[domain.CouponStatusChanged](command)) > 0, eventsOf[domain.CodeCreated](command)))
	case domain.CouponStopped:
		return one(stoppingCoupon(e))
	case domain.ThresholdReached:
		return one(recordingCrossings(eventsOf[domain.ThresholdReached](command)))
	case domain.CouponUpdated:
		return one(editingCoupon(s, e))
	case domain.CouponStatusChanged:
		return one(movingCoupon(e))
	case domain.CouponExpired:
		return one(expiring(command))

	case domain.CodeCreated:
		return one(creatingCode(e))
	case domain.CodesCreated:
		return one(importingCodes(eventsOf[domain.CodesCreated](command)))
	case domain.CodesDeactivated:
		return one(deactivatingCodes(e))
	case domain.CodeUpdated:
		return one(editingCode(s, e))
	case domain.CodeSwitched:
		if e.Withdrawn {
			return one(withdrawingCodes(eventsOf[domain.CodeSwitched](command)))
		}
		return one(switchingCode(e))

	case domain.SubscriptionCreated:
		return creatingSubscription(e, attached), nil
	case domain.SubscriptionUpdated:
		return one(editingSubscription(e))
	case domain.SubscriptionCanceled:
		return one(canceling(e))
	case domain.SubscriptionResumed:
		return one(resuming(e))
	case domain.AddonCreated:
		return one(creatingAddon(e, attached))
	case domain.OfferingCreated:
		return one(creatingOffering(e))
	case domain.OfferingUpdated:
		return one(editingOffering(s, e))

	case domain.HoldPlaced:
		return one(placingHold(command[0], e))
	case domain.HoldEnded:
		if e.Status == domain.HoldIsExpired {
			return one(expiring(command))
		}
		return one(releasingHold(e))

	case domain.BooksClosed:
		return one(closing(e))
	case domain.SettingsUpdated:
		return one(editingSettings(e))
	case domain.APIKeyCreated:
		return one(creatingKey(e))
	case domain.APIKeyRevoked:
		return one(revokingKey(e))
	case domain.WebhookCreated:
		return one(creatingWebhook(e))
	case domain.WebhookUpdated:
		return one(editingWebhook(s, e))
	case domain.WebhookSecretRotated:
		return one(rotatingSecret(command[0], e))
	case domain.WebhookDisabled:
		return one(disablingWebhook(e))
	case domain.WebhookDeleted:
		return one(deletingWebhook(e))
	case domain.RedeliveryRequested:
		return one(redelivering(e))

	case domain.DiscountEvent:
		switch {
		case len(attached) > 0:
			return one(attaching(attached[0]))
		case command[0].Type == domain.TypeDiscountRemoved && command[0].Actor == systemActor:
			return one(removingStopped(eventsOf[domain.DiscountRemoved](command)))
		case command[0].Type == domain.TypeDiscountRemoved:
			return one(removing(e.Ref()))
		case command[0].Type == domain.TypeDiscountExpired, command[0].Type == domain.TypeDiscountShortened, command[0].Type == domain.TypeDiscountExtended:
			return one(expiring(command))
		}
	}
	return nil, fault(command[0], "%s is recorded without the invoice, void or other command that would cause it", command[0].Type)
}

func eventsOf[E domain.Event](command []journal.Entry) (events []E) {
	for _, entry := range command {
		if event, ok := entry.Event.(E); ok {
			events = append(events, event)
		}
	}
	return events
}

// expiring is the sweep that records what has come due.
func expiring(command []journal.Entry) reading {
	var due []domain.Subject
	for _, e := range command {
		if subjects := e.Event.Subjects(); len(subjects) > 0 && !slices.Contains(due, subjects[0]) {
			due = append(due, subjects[0])
		}
	}
	return reading{doing: "recording expiries", bySystem: true, decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
		return domain.Expire(s, env.Now, due)
	}}
}

// replacing returns the patch that turns one map into another.
func replacing[M ~map[K]V, K comparable, V any](old, next M) domain.Patch[map[K]*V] {
	patch := map[K]*V{}
	for key := range old {
		patch[key] = nil
	}
	for key, value := range next {
		patch[key] = &value
	}
	return domain.Set(patch)
}

// setIf returns a patch that sets a field only if it changed.
func setIf[T any](changed bool, value T) domain.Patch[T] {
	if !changed {
		return domain.Patch[T]{}
	}
	return domain.Set(value)
}
