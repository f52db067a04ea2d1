package projections

import (
	"net/url"
	"time"

	"github.com/couponry/couponry/domain"
)

var subscriptionSchema = []string{
	listedTable("subscriptions", "customer_id TEXT NOT NULL", "partner TEXT NOT NULL", "coupon_code TEXT NOT NULL",
		"created_micros INTEGER NOT NULL", "price_currency TEXT", "original_price INTEGER", "purchase_price INTEGER"),
	`CREATE INDEX subscriptions_by_customer ON subscriptions (customer_id)`,
	`CREATE INDEX subscriptions_by_partner ON subscriptions (partner)`,
	`CREATE INDEX subscriptions_by_coupon_code ON subscriptions (coupon_code)`,
	lookupTable("addons"),
}

type subscriptionView struct {
	subscriptions *table[domain.Subscription]
	addons        *table[domain.Addon]
}

func (s *Snapshot) openSubscriptions() {
	s.subscriptions = newTable[domain.Subscription](s, "subscriptions", rememberMany).withColumns(subscriptionColumns,
		"customer_id", "partner", "coupon_code", "created_micros", "price_currency", "original_price", "purchase_price")
	s.addons = newTable[domain.Addon](s, "addons", rememberFew)
}

func subscriptionColumns(sub domain.Subscription) []any {
	columns := []any{sub.CustomerID, string(sub.Partner), domain.CodeKey(sub.CouponCode), sub.CreatedAt.UnixMicro()}
	if sub.OfferingID == "" {
		return append(columns, nil, nil, nil)
	}
	return append(columns, sub.Currency.String(), int64(*sub.OriginalPrice), int64(*sub.PurchasePrice))
}

func (s *Snapshot) foldSubscriptions(event domain.Event) {
	evolve := func(id string) { s.subscriptions.put(id, s.subscriptions.value(id).Evolve(event)) }
	switch e := event.(type) {
	case domain.SubscriptionCreated:
		evolve(e.ID)
	case domain.SubscriptionUpdated:
		evolve(e.SubscriptionID)
	case domain.SubscriptionCanceled:
		evolve(e.SubscriptionID)
		for _, d := range s.OpenDiscounts(domain.Subject{Kind: domain.KindSubscription, ID: e.SubscriptionID}) {
			s.scheduleDiscount(d)
		}
	case domain.AddonCreated:
		s.addons.put(addonID(e.SubscriptionID, e.ID), e.Addon)
	}
}

func addonID(subscriptionID, id string) string { return url.PathEscape(subscriptionID) + "/" + id }

// Subscription implements [domain.State].
func (s *Snapshot) Subscription(id string) (domain.Subscription, bool) {
	return s.subscriptions.get(id)
}

// Addon implements [domain.State].
func (s *Snapshot) Addon(subscriptionID, id string) (domain.Addon, bool) {
	return s.addons.get(addonID(subscriptionID, id))
}

// HeldDiscounts are the active discounts that reach a subscription or an add-on.
type HeldDiscounts struct {
	Discounts []domain.Discount `json:"discounts"`
	Inherited []domain.Discount `json:"inherited_discounts" doc:"The customer's."`
}

func (s *Snapshot) heldDiscounts(target domain.Target, now time.Time) HeldDiscounts {
	return HeldDiscounts{
		Discounts: domain.ActiveDiscounts(s, target, now),
		Inherited: domain.ActiveDiscounts(s, domain.Target{CustomerID: target.CustomerID}, now),
	}
}

// SubscriptionDetails is a subscription as it stands at some time.
type SubscriptionDetails struct {
	domain.Subscription
	Status string `json:"status" enum:"active,canceled"`
	HeldDiscounts
}

// SubscriptionDetails adds its status and its discounts to a subscription.
func (s *Snapshot) SubscriptionDetails(sub domain.Subscription, now time.Time) SubscriptionDetails {
	status := "active"
	if sub.CanceledAt.Reached(now) {
		status = "canceled"
	}
	return SubscriptionDetails{sub, status, s.heldDiscounts(sub.Target(), now)}
}

// SubscriptionFor is [Snapshot.SubscriptionDetails] as the actor may see them.
func (s *Snapshot) SubscriptionFor(actor domain.Actor, sub domain.Subscription, now time.Time) SubscriptionDetails {
	details := s.SubscriptionDetails(sub, now)
	details.HeldDiscounts = s.HeldFor(actor, details.HeldDiscounts)
	return details
}

// AddonDetails is an add-on with its discounts.
type AddonDetails struct {
	domain.Addon
	HeldDiscounts
}

// AddonDetails adds its discounts to an add-on.
func (s *Snapshot) AddonDetails(addon domain.Addon, now time.Time) AddonDetails {
	return AddonDetails{addon, s.heldDiscounts(addon.Target(), now)}
}

// A SubscriptionQuery lists subscriptions.
type SubscriptionQuery struct {
	CustomerID string `json:"customer_id,omitzero"`
	Partner    string `json:"partner,omitzero"`
	CouponCode string `json:"coupon_code,omitzero" doc:"The label that the subscription was created with."`
	DateRange
	Paging
}

// subscriptionFilter keeps a partner to its own, whatever the query asks for.
func (s *Snapshot) subscriptionFilter(actor domain.Actor, q SubscriptionQuery) (filter, error) {
	var where filter
	where.addIf(`partner = ?`, actor.Partner)
	where.addIf(`partner = ?`, q.Partner)
	where.addIf(`customer_id = ?`, q.CustomerID)
	where.addIf(`coupon_code = ?`, domain.CodeKey(q.CouponCode))
	from, to, err := q.resolve(s.Settings().TimeZone)
	if !from.IsZero() {
		where.add(`created_micros >= ?`, from.UnixMicro())
	}
	if !to.IsZero() {
		where.add(`created_micros < ?`, to.UnixMicro())
	}
	return where, err
}

// Subscriptions lists the subscriptions that the actor may see.
func (s *Snapshot) Subscriptions(actor domain.Actor, q SubscriptionQuery, now time.Time) (Page[SubscriptionDetails], error) {
	where, err := s.subscriptionFilter(actor, q)
	if err != nil {
		return Page[SubscriptionDetails]{}, err
	}
	return list(s.subscriptions, where, q.Paging, func(sub domain.Subscription) SubscriptionDetails { return s.SubscriptionFor(actor, sub, now) })
}
