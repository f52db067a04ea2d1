package domain

import "github.com/couponry/couponry/domain/internal/ledger"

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
	TypeMoveStarted            EventType = "coupon.move_started"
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
	TypeDiscountStayed         EventType = "discount.stayed"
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

	TypeSubscriptionTransferred EventType = "subscription.transferred"

	TypeSandboxCreated EventType = "sandbox.created"
	TypeClockMoved     EventType = "sandbox.clock_moved"
	TypeLedgerRedacted EventType = "ledger.redacted"
)

func init() {
	ledger.Register[CouponCreated](TypeCouponCreated)
	ledger.Register[CouponUpdated](TypeCouponUpdated)
	ledger.Register[CouponStatusChanged](TypeCouponActivated, TypeCouponDeactivated, TypeCouponDeprecated, TypeCouponArchived, TypeCouponDeleted)
	ledger.Register[CouponExpired](TypeCouponExpired)
	ledger.Register[CouponStopped](TypeCouponStopped)
	ledger.Register[MoveStarted](TypeMoveStarted)
	ledger.Register[ThresholdReached](TypeThresholdReached)
	ledger.Register[CouponRedeemed](TypeCouponRedeemed)
	ledger.Register[RedemptionReversed](TypeRedemptionReversed)
	ledger.Register[RedemptionCredited](TypeRedemptionCredited)
	ledger.Register[RedemptionCreditVoided](TypeRedemptionCreditVoided)
	ledger.Register[CodeCreated](TypeCodeCreated)
	ledger.Register[CodesCreated](TypeCodesCreated)
	ledger.Register[CodeUpdated](TypeCodeUpdated)
	ledger.Register[CodeSwitched](TypeCodeActivated, TypeCodeDeactivated)
	ledger.Register[CodesDeactivated](TypeCodesDeactivated)
	ledger.Register[DiscountApplied](TypeDiscountApplied)
	ledger.Register[DiscountShortened](TypeDiscountShortened)
	ledger.Register[DiscountExtended](TypeDiscountExtended)
	ledger.Register[DiscountRemoved](TypeDiscountRemoved)
	ledger.Register[DiscountReleased](TypeDiscountReleased)
	ledger.Register[DiscountExpired](TypeDiscountExpired)
	ledger.Register[DiscountReinstated](TypeDiscountReinstated)
	ledger.Register[DiscountStayed](TypeDiscountStayed)
	ledger.Register[InvoiceFinalized](TypeInvoiceFinalized)
	ledger.Register[InvoiceVoided](TypeInvoiceVoided)
	ledger.Register[InvoiceProrated](TypeInvoiceProrated)
	ledger.Register[ProrationVoided](TypeProrationVoided)
	ledger.Register[CreditNoteIssued](TypeCreditNoteIssued)
	ledger.Register[CreditNoteVoided](TypeCreditNoteVoided)
	ledger.Register[HoldPlaced](TypeHoldCreated, TypeHoldRenewed)
	ledger.Register[HoldEnded](TypeHoldUsed, TypeHoldReleased, TypeHoldExpired)
	ledger.Register[BooksClosed](TypeBooksClosed)
	ledger.Register[SubscriptionCreated](TypeSubscriptionCreated)
	ledger.Register[SubscriptionUpdated](TypeSubscriptionUpdated)
	ledger.Register[SubscriptionCanceled](TypeSubscriptionCanceled)
	ledger.Register[SubscriptionResumed](TypeSubscriptionResumed)
	ledger.Register[SubscriptionTransferred](TypeSubscriptionTransferred)
	ledger.Register[AddonCreated](TypeAddonCreated)
	ledger.Register[OfferingCreated](TypeOfferingCreated)
	ledger.Register[OfferingUpdated](TypeOfferingUpdated)
	ledger.Register[SettingsUpdated](TypeSettingsUpdated)
	ledger.Register[APIKeyCreated](TypeAPIKeyCreated)
	ledger.Register[APIKeyRevoked](TypeAPIKeyRevoked)
	ledger.Register[WebhookCreated](TypeWebhookCreated)
	ledger.Register[WebhookUpdated](TypeWebhookUpdated)
	ledger.Register[WebhookSecretRotated](TypeWebhookSecretRotated)
	ledger.Register[WebhookDisabled](TypeWebhookDisabled)
	ledger.Register[WebhookDeleted](TypeWebhookDeleted)
	ledger.Register[RedeliveryRequested](TypeRedeliveryRequested)
	ledger.Register[SandboxCreated](TypeSandboxCreated)
	ledger.Register[ClockMoved](TypeClockMoved)
	ledger.Register[LedgerRedacted](TypeLedgerRedacted)
}
