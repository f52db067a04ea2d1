package domain

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/couponry/couponry/internal/plainjson"
)

// The event types. These names are stored and published, so none may change.
const (
	TypeCouponCreated          EventType = "coupon.created"
	TypeCouponUpdated          EventType = "coupon.updated"
	TypeCouponActivated        EventType = "coupon.activated"
	TypeCouponDeactivated      EventType = "coupon.deactivated"
	TypeCouponDeprecated       EventType = "coupon.deprecated"
	TypeCouponArchived         EventType = "coupon.archived"
	TypeCouponDeleted          EventType = "coupon.deleted"
	TypeCouponExpired          EventType = "coupon.expired"
	TypeCouponStopped          EventType = "coupon.stopped"
	TypeThresholdReached       EventType = "coupon.threshold_reached"
	TypeCouponRedeemed         EventType = "coupon.redeemed"
	TypeRedemptionReversed     EventType = "coupon.redemption_reversed"
	TypeRedemptionCredited     EventType = "coupon.redemption_credited"
	TypeRedemptionCreditVoided EventType = "coupon.redemption_credit_voided"
	TypeCodeCreated            EventType = "promotion_code.created"
	TypeCodesCreated           EventType = "promotion_code.bulk_created"
	TypeCodeUpdated            EventType = "promotion_code.updated"
	TypeCodeActivated          EventType = "promotion_code.activated"
	TypeCodeDeactivated        EventType = "promotion_code.deactivated"
	TypeCodesDeactivated       EventType = "promotion_code.bulk_deactivated"
	TypeDiscountApplied        EventType = "discount.applied"
	TypeDiscountShortened      EventType = "discount.shortened"
	TypeDiscountExtended       EventType = "discount.extended"
	TypeDiscountRemoved        EventType = "discount.removed"
	TypeDiscountReleased       EventType = "discount.released"
	TypeDiscountExpired        EventType = "discount.expired"
	TypeDiscountReinstated     EventType = "discount.reinstated"
	TypeInvoiceFinalized       EventType = "invoice.finalized"
	TypeInvoiceVoided          EventType = "invoice.voided"
	TypeInvoiceProrated        EventType = "invoice.prorated"
	TypeProrationVoided        EventType = "invoice.proration_voided"
	TypeCreditNoteIssued       EventType = "credit_note.issued"
	TypeCreditNoteVoided       EventType = "credit_note.voided"
	TypeHoldCreated            EventType = "hold.created"
	TypeHoldRenewed            EventType = "hold.renewed"
	TypeHoldUsed               EventType = "hold.used"
	TypeHoldReleased           EventType = "hold.released"
	TypeHoldExpired            EventType = "hold.expired"
	TypeBooksClosed            EventType = "books.closed"
	TypeSubscriptionCreated    EventType = "subscription.created"
	TypeSubscriptionUpdated    EventType = "subscription.updated"
	TypeSubscriptionCanceled   EventType = "subscription.canceled"
	TypeSubscriptionResumed    EventType = "subscription.resumed"
	TypeAddonCreated           EventType = "addon.created"
	TypeOfferingCreated        EventType = "offering.created"
	TypeOfferingUpdated        EventType = "offering.updated"
	TypeSettingsUpdated        EventType = "settings.updated"
	TypeAPIKeyCreated          EventType = "api_key.created"
	TypeAPIKeyRevoked          EventType = "api_key.revoked"
	TypeWebhookCreated         EventType = "webhook.created"
	TypeWebhookUpdated         EventType = "webhook.updated"
	TypeWebhookSecretRotated   EventType = "webhook.secret_rotated"
	TypeWebhookDisabled        EventType = "webhook.disabled"
	TypeWebhookDeleted         EventType = "webhook.deleted"
	TypeRedeliveryRequested    EventType = "relay.redelivery_requested"
)

var decoders = map[EventType]func([]byte) (Event, error){
	TypeCouponCreated:          decoderOf[CouponCreated](),
	TypeCouponUpdated:          decoderOf[CouponUpdated](),
	TypeCouponActivated:        decoderOf[CouponStatusChanged](),
	TypeCouponDeactivated:      decoderOf[CouponStatusChanged](),
	TypeCouponDeprecated:       decoderOf[CouponStatusChanged](),
	TypeCouponArchived:         decoderOf[CouponStatusChanged](),
	TypeCouponDeleted:          decoderOf[CouponStatusChanged](),
	TypeCouponExpired:          decoderOf[CouponExpired](),
	TypeCouponStopped:          decoderOf[CouponStopped](),
	TypeThresholdReached:       decoderOf[ThresholdReached](),
	TypeCouponRedeemed:         decoderOf[CouponRedeemed](),
	TypeRedemptionReversed:     decoderOf[RedemptionReversed](),
	TypeRedemptionCredited:     decoderOf[RedemptionCredited](),
	TypeRedemptionCreditVoided: decoderOf[RedemptionCreditVoided](),
	TypeCodeCreated:            decoderOf[CodeCreated](),
	TypeCodesCreated:           decoderOf[CodesCreated](),
	TypeCodeUpdated:            decoderOf[CodeUpdated](),
	TypeCodeActivated:          decoderOf[CodeSwitched](),
	TypeCodeDeactivated:        decoderOf[CodeSwitched](),
	TypeCodesDeactivated:       decoderOf[CodesDeactivated](),
	TypeDiscountApplied:        decoderOf[DiscountApplied](),
	TypeDiscountShortened:      decoderOf[DiscountShortened](),
	TypeDiscountExtended:       decoderOf[DiscountExtended](),
	TypeDiscountRemoved:        decoderOf[DiscountRemoved](),
	TypeDiscountReleased:       decoderOf[DiscountReleased](),
	TypeDiscountExpired:        decoderOf[DiscountExpired](),
	TypeDiscountReinstated:     decoderOf[DiscountReinstated](),
	TypeInvoiceFinalized:       decoderOf[InvoiceFinalized](),
	TypeInvoiceVoided:          decoderOf[InvoiceVoided](),
	TypeInvoiceProrated:        decoderOf[InvoiceProrated](),
	TypeProrationVoided:        decoderOf[ProrationVoided](),
	TypeCreditNoteIssued:       decoderOf[CreditNoteIssued](),
	TypeCreditNoteVoided:       decoderOf[CreditNoteVoided](),
	TypeHoldCreated:            decoderOf[HoldPlaced](),
	TypeHoldRenewed:            decoderOf[HoldPlaced](),
	TypeHoldUsed:               decoderOf[HoldEnded](),
	TypeHoldReleased:           decoderOf[HoldEnded](),
	TypeHoldExpired:            decoderOf[HoldEnded](),
	TypeBooksClosed:            decoderOf[BooksClosed](),
	TypeSubscriptionCreated:    decoderOf[SubscriptionCreated](),
	TypeSubscriptionUpdated:    decoderOf[SubscriptionUpdated](),
	TypeSubscriptionCanceled:   decoderOf[SubscriptionCanceled](),
	TypeSubscriptionResumed:    decoderOf[SubscriptionResumed](),
	TypeAddonCreated:           decoderOf[AddonCreated](),
	TypeOfferingCreated:        decoderOf[OfferingCreated](),
	TypeOfferingUpdated:        decoderOf[OfferingUpdated](),
	TypeSettingsUpdated:        decoderOf[SettingsUpdated](),
	TypeAPIKeyCreated:          decoderOf[APIKeyCreated](),
	TypeAPIKeyRevoked:          decoderOf[APIKeyRevoked](),
	TypeWebhookCreated:         decoderOf[WebhookCreated](),
	TypeWebhookUpdated:         decoderOf[WebhookUpdated](),
	TypeWebhookSecretRotated:   decoderOf[WebhookSecretRotated](),
	TypeWebhookDisabled:        decoderOf[WebhookDisabled](),
	TypeWebhookDeleted:         decoderOf[WebhookDeleted](),
	TypeRedeliveryRequested:    decoderOf[RedeliveryRequested](),
}

// ErrUnknownEvent marks an event that a newer release wrote.
var ErrUnknownEvent = errors.New("this release of Couponry does not know it; upgrade")

// EventTypes lists every event type, in alphabetical order.
func EventTypes() []EventType { return slices.Sorted(maps.Keys(decoders)) }

// Options implements [Enum].
func (EventType) Options() []string { return options(EventTypes()...) }

// Published reports whether events of this type go out to integrations. Business
// events do; the administration of keys, webhooks and relays does not.
func (t EventType) Published() bool {
	_, known := decoders[t]
	family, _, _ := strings.Cut(string(t), ".")
	return known && family != "api_key" && family != "webhook" && family != "relay"
}

// DecodeEvent reads an event's stored data.
func DecodeEvent(eventType EventType, data []byte) (Event, error) {
	decode, known := decoders[eventType]
	if !known {
		return nil, fmt.Errorf("type %q: %w", eventType, ErrUnknownEvent)
	}
	event, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("reading the data of %s: %w", eventType, err)
	}
	if event.Type() != eventType {
		return nil, fmt.Errorf("the data does not belong to the type %s", eventType)
	}
	return event, nil
}

func decoderOf[E Event]() func([]byte) (Event, error) {
	decoder := plainjson.For[E]()
	return func(data []byte) (Event, error) { return decoder.Decode(data) }
}

// A PublishedType is the type of a business event, as an integration asks for it.
type PublishedType EventType

// Options implements [Enum].
func (PublishedType) Options() []string {
	return options(slices.DeleteFunc(EventTypes(), func(t EventType) bool { return !t.Published() })...)
}
