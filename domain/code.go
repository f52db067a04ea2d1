package domain

import (
	"slices"
	"strings"
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
)

const codePrefix = "promo_"

// CodeLimits are what a promotion code adds to its coupon's limits.
type CodeLimits struct {
	MaxAttachments *int64     `json:"max_attachments"`
	CustomerID     NullString `json:"customer_id" doc:"The only customer who may use the code."`
	Validity
}

// validateAgainst notes each of a code's limits that is looser than the coupon's.
func (l CodeLimits) validateAgainst(p *Problems, coupon Coupon, zone Zone) {
	if most := coupon.Limits.Attachments; most != nil && l.MaxAttachments != nil && *l.MaxAttachments > *most {
		p.Add("max_attachments", "must not exceed the coupon's limit of %s", phrase.Counted(*most, "attachment"))
	}
	if !l.StartsAt.IsZero() && l.StartsAt.Before(coupon.StartsAt.Time) {
		p.Add("starts_at", "must not be before the coupon's, %s", firstDayOrTime(coupon.StartsAt, zone))
	}
	if !coupon.ExpiresAt.IsZero() && l.ExpiresAt.After(coupon.ExpiresAt.Time) {
		p.Add("expires_at", "must not be after the coupon's, %s", lastDayOrTime(coupon.ExpiresAt, zone))
	}
}

// A PromotionCode is public text that leads to a coupon.
type PromotionCode struct {
	ID       string `json:"id"`
	CouponID string `json:"coupon_id"`
	Code     Code   `json:"code"`
	CodeLimits
	Active    bool      `json:"active"`
	CreatedAt time.Time `json:"created_at"`
	Withdrawn bool      `json:"withdrawn,omitzero" doc:"Set if it is inactive because the generation or import that made it was refused."`
	BatchID   string    `json:"batch_id,omitzero" doc:"The generation or import that made it."`
}

// Evolve folds in an event that names the code.
func (c PromotionCode) Evolve(event Event) PromotionCode {
	switch e := event.(type) {
	case CodeCreated:
		c = e.PromotionCode
	case CodeUpdated:
		c.CodeLimits = e.CodeLimits
	case CodeSwitched:
		c.Active, c.Withdrawn = e.Active, e.Withdrawn
	}
	return c
}

func (c PromotionCode) ref() CodeRef {
	return CodeRef{CodeID: c.ID, CouponID: c.CouponID, Code: c.Code}
}

// FindCode finds a promotion code by its id or its text, or refuses as NotFound.
func FindCode(s State, name string) (PromotionCode, error) {
	if strings.HasPrefix(name, codePrefix) {
		if code, found := s.Code(name); found && !orphaned(s, code) {
			return code, nil
		}
	}
	return findCodeByText(s, name)
}

// findCodeByText finds a code by its text. Ill-formed text is NotFound and not Invalid, because a customer may type
// anything.
func findCodeByText(s State, typed string) (PromotionCode, error) {
	if text, err := ParseCode(typed); err == nil {
		if code, found := s.CodeByText(text); found && !orphaned(s, code) {
			return code, nil
		}
	}
	return PromotionCode{}, Missing("promotion code", typed)
}

// FindTypedCode finds the code that a customer means, or refuses as NotFound. An exact match wins. Without one, a
// loose match is taken if exactly one active code fits. See [LooseCodeKey].
func FindTypedCode(s State, typed string) (PromotionCode, error) {
	exact, err := findCodeByText(s, typed)
	if err == nil {
		return exact, nil
	}
	if fits := slices.DeleteFunc(Full(s).CodesLike(typed), func(code PromotionCode) bool { return orphaned(s, code) }); len(fits) == 1 {
		return fits[0], nil
	}
	return PromotionCode{}, err
}

// orphaned reports whether the code's coupon has been deleted.
func orphaned(s State, code PromotionCode) bool {
	coupon, _ := s.Coupon(code.CouponID)
	return coupon.Status == Deleted
}

// activeCode finds the active code that has a text. No other code may take that text.
func activeCode(s State, text Code) (PromotionCode, bool) {
	code, found := s.CodeByText(text)
	return code, found && code.Active && !orphaned(s, code)
}

func checkCodeFree(s State, text Code) error {
	if holder, taken := activeCode(s, text); taken {
		return Refuse(CodeTaken, "the code %s is active as %s; deactivate that one or choose other text", text, holder.ID)
	}
	return nil
}
