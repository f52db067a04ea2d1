package domain

import "time"

// State is what a ledger knows at one position. Callers must not modify the
// maps and slices inside the values that it returns.
type State interface {
	// Position is that of the ledger's last event.
	Position() int64
	Settings() Settings
	// Coupon and Code find deleted ones too; FindCoupon and FindCode do not.
	Coupon(id string) (Coupon, bool)
	CouponByReference(reference string) (Coupon, bool)
	Code(id string) (PromotionCode, bool)
	// CodeByText finds the code that was last active under this text.
	CodeByText(text Code) (PromotionCode, bool)
	// Counts gives the use of a coupon or of a promotion code.
	Counts(id string) Counts
	CustomerAttachments(couponID, customerID string) int64
	Customer(id string) (Customer, bool)
	Subscription(id string) (Subscription, bool)
	Addon(subscriptionID, id string) (Addon, bool)
	Offering(id string) (Offering, bool)
	Discount(id string) (Discount, bool)
	// OpenDiscounts lists, oldest first, the owner's discounts for which
	// [Discount.Open] holds. A subscription owns its add-ons' discounts.
	OpenDiscounts(owner Subject) []Discount
	Invoice(id string) (Invoice, bool)
	Voiding(invoiceID string) (InvoiceVoided, bool)
	APIKey(id string) (APIKey, bool)
	// Webhook finds deleted ones too; FindWebhook and WebhookCount do not.
	Webhook(id string) (Webhook, bool)
	WebhookCount() int
}

// Env gives a decision the time, the actor and new ids.
type Env struct {
	Now   time.Time
	Actor Actor
	// NewID returns an unused id that starts with the prefix.
	NewID func(prefix string) string
	// Rules is left unset, except to decide a recorded command again.
	Rules Rules
}

// Rules says whose rules a command is decided by. Where a rule was corrected,
// the first release's stays in the code, so that its ledgers can be verified.
type Rules int

// The zero value is the current rules.
const (
	CurrentRules Rules = iota
	RulesOfRelease1
)

// A Decision is an accepted request: the events to record, of which there are
// none when it was already done, and the id of the resource to answer with.
type Decision struct {
	Resource string
	Events   []Event
}

func decided(resource string, events ...Event) (Decision, error) {
	return Decision{Resource: resource, Events: events}, nil
}
