package domain

import (
	"cmp"
	"strings"

	"github.com/couponry/couponry/domain/internal/pricing"
)

// A CouponRequest asks for a new coupon.
type CouponRequest struct {
	Name             string            `json:"name"`
	Reference        string            `json:"reference,omitzero" doc:"Unique, ignoring case. Generated when absent."`
	Description      string            `json:"description,omitzero"`
	Metadata         map[string]string `json:"metadata,omitempty"`
	Offer            Offer             `json:"discount"`
	Duration         Duration          `json:"duration"`
	AppliesTo        Scope             `json:"applies_to,omitzero"`
	MinimumSubtotal  Amounts           `json:"minimum_subtotal,omitempty"`
	Exclusive        bool              `json:"exclusive,omitzero" doc:"Never on one invoice with another coupon: the better deal wins."`
	Repeatable       bool              `json:"repeatable,omitzero" doc:"Can be attached again while it is active. For once, cycles or a balance."`
	NewCustomersOnly bool              `json:"new_customers_only,omitzero"`
	Limits           Limits            `json:"limits,omitzero"`
	StartsAt         Moment            `json:"starts_at,omitzero"`
	ExpiresAt        Moment            `json:"expires_at,omitzero"`
	Activate         bool              `json:"activate,omitzero" doc:"Skip the draft stage."`
	Code             Code              `json:"code,omitzero" doc:"A promotion code to create with it. If that is refused, no coupon is made."`

	MinimumOf             MinimumOf   `json:"minimum_of,omitzero" doc:"The lines that must reach minimum_subtotal. Defaults to invoice."`
	Conditions            *Conditions `json:"conditions,omitzero" doc:"What must hold on an invoice for a discount to start a new billing period."`
	ExistingCustomersOnly bool        `json:"existing_customers_only,omitzero" doc:"Cannot be attached for a new customer."`
	Automatic             bool        `json:"automatic,omitzero" doc:"Needs no code: each invoice within its dates tries it."`
}

// Definition returns the coupon that the request asks for, with its dates resolved in a zone.
func (r CouponRequest) Definition(zone Zone) CouponDefinition {
	return CouponDefinition{
		Name:        r.Name,
		Reference:   strings.TrimSpace(r.Reference),
		Description: r.Description,
		Metadata:    r.Metadata,
		Terms: pricing.Plain(Terms{
			Offer: r.Offer, Duration: r.Duration, AppliesTo: r.AppliesTo, MinimumSubtotal: r.MinimumSubtotal,
			Exclusive: r.Exclusive, Repeatable: r.Repeatable,
			MinimumOf: r.MinimumOf, Conditions: r.Conditions, ExistingCustomersOnly: r.ExistingCustomersOnly, Automatic: r.Automatic,
		}),
		NewCustomersOnly: r.NewCustomersOnly,
		Limits:           r.Limits,
		Validity:         validityOf(r.StartsAt, r.ExpiresAt, zone),
	}
}

// Validate names every bad field.
func (r CouponRequest) Validate() error {
	definition := r.Definition(Zone{})
	if r.StartsAt.IsDate() != r.ExpiresAt.IsDate() {
		definition.Validity = Validity{} // whether the start is before the end depends on the ledger's zone
	}
	var p Problems
	definition.validate(&p)
	return p.Err()
}

// CreateCoupon makes a draft coupon. The request can also activate the coupon and give it a promotion code.
func CreateCoupon(s State, env Env, r CouponRequest) (Decision, error) {
	ref := CouponRef{env.NewID(couponPrefix)}
	definition := r.Definition(s.Settings().TimeZone)
	definition.Reference = cmp.Or(definition.Reference, generatedReference(ref.CouponID))

	var p Problems
	definition.Validity.validate(&p)
	if err := cmp.Or(p.Err(), checkReferenceFree(s, definition.Reference, ref.CouponID)); err != nil {
		return Decision{}, err
	}
	events := []Event{CouponCreated{CouponRef: ref, CouponDefinition: definition, CreatedAt: env.Now}}
	if r.Activate {
		if err := checkApproval(s, env.Actor, "activate this coupon, which can still be saved as a draft", definition.Terms); err != nil {
			return Decision{}, err
		}
		if err := checkRoomForPromotion(s, definition); err != nil {
			return Decision{}, err
		}
		events = append(events, CouponStatusChanged{CouponRef: ref, Status: Active})
	}
	if !r.Code.IsZero() {
		code, err := CreateCode(withCoupon{Full(s), Coupon{}.Evolve(events[0])}, env, CodeRequest{Coupon: ref.CouponID, Code: r.Code})
		if err != nil {
			return Decision{}, err
		}
		events = append(events, code.Events...)
	}
	return decided(ref.CouponID, events...)
}

// generatedReference makes a reference from the end of a coupon's id, which is the id's random part.
func generatedReference(couponID string) string {
	const length = 12
	unique := strings.TrimPrefix(couponID, couponPrefix)
	return "C-" + strings.ToUpper(unique[max(0, len(unique)-length):])
}
