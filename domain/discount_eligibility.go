package domain

import (
	"slices"
	"time"
)

// maxDiscounts bounds the active discounts on a target, and the one-offs on an invoice.
const maxDiscounts = 20

// selected is the coupon that a request names, and the code that led to it if one did.
type selected struct {
	coupon Coupon
	code   PromotionCode
}

func (g selected) byCode() bool { return g.code.ID != "" }

func (g selected) origin() Origin {
	return Origin{CouponID: g.coupon.ID, CodeID: NullString(g.code.ID), Code: NullString(g.code.Code.text)}
}

// name is what a refusal calls the coupon. Someone who typed a code is not
// told the coupon's internal reference.
func (g selected) name() string {
	if g.byCode() {
		return "code " + g.code.Code.text
	}
	return "coupon " + g.coupon.Reference
}

// Claim is the earlier name of [CouponSelector], and the name of the field that embeds one.
//
// Deprecated: Use [CouponSelector].
type Claim = CouponSelector

// A CouponSelector names a coupon, directly or by one of its promotion codes.
type CouponSelector struct {
	Coupon string `json:"coupon,omitzero" doc:"The coupon's id or reference."`
	Code   string `json:"code,omitzero" doc:"The text of a promotion code."`
}

func (c CouponSelector) validate(p *Problems) {
	if (c.Coupon == "") == (c.Code == "") {
		p.Add("coupon", "or code is required, and not both")
	}
	p.label("coupon", c.Coupon)
	p.label("code", c.Code)
}

func (c CouponSelector) find(s State) (selected, error) {
	if c.Code == "" {
		coupon, err := FindCoupon(s, c.Coupon)
		return selected{coupon: coupon}, err
	}
	code, err := findCodeByText(s, c.Code)
	if err != nil {
		return selected{}, err
	}
	coupon, _ := s.Coupon(code.CouponID)
	return selected{coupon, code}, nil
}

// An attachPoint is the target that one request attaches discounts to, with all that the checks need to know of it.
type attachPoint struct {
	target   Target
	currency Currency // zero if not known
	canceled bool
	policy   CodePolicy
	// open is the owner's open discounts, with those that this request has added so far.
	open []Discount
	// attached is the coupons that this request has attached, which are in no count yet.
	attached []Origin
	// single is set if the request is one discount, and not a list of them.
	single bool
}

// check finds the selected coupon and checks that it may be attached here.
func (at *attachPoint) check(s State, now time.Time, selector CouponSelector) (selected, error) {
	g, err := selector.find(s)
	if err != nil {
		return selected{}, err
	}
	coupon, code, limits, used := g.coupon, g.code, g.coupon.Limits, s.Counts(g.coupon.ID)
	customer, _ := s.Customer(at.target.CustomerID)
	active := at.active(now)
	again, againByCode := at.timesAttached(g)
	refuse := func(why RefusalCode, format string, args ...any) (selected, error) {
		return selected{}, Refuse(why, "%s "+format, append([]any{g.name()}, args...)...)
	}

	switch {
	case at.canceled:
		return refuse(SubscriptionIsCanceled, "cannot be attached: subscription %q is canceled", at.target.SubscriptionID)
	case g.byCode() && !code.Active:
		return refuse(CodeInactive, "has been deactivated")
	case coupon.Status != Active:
		return refuse(CouponNotActive, "cannot be attached: the coupon is %s, not active", coupon.Status)
	case now.Before(coupon.StartsAt.Time):
		return refuse(NotStarted, "cannot be attached before %s", coupon.StartsAt)
	case now.Before(code.StartsAt.Time):
		return refuse(NotStarted, "cannot be attached before %s", code.StartsAt)
	case coupon.ExpiresAt.Reached(now):
		return refuse(Expired, "expired at %s", coupon.ExpiresAt)
	case code.ExpiresAt.Reached(now):
		return refuse(Expired, "expired at %s", code.ExpiresAt)
	case code.CustomerID != "" && string(code.CustomerID) != at.target.CustomerID:
		return refuse(WrongCustomer, "is reserved for another customer")
	case g.byCode() && at.policy == NoCodes:
		return refuse(PromotionCodesNotAllowed, "cannot be used: the subscription's allow_promotion_codes is none")
	case g.byCode() && at.policy == SingleCode && at.holdsCode(now):
		return refuse(PromotionCodesNotAllowed, "cannot be used: the subscription allows a single code and has one; remove that first")
	case !coupon.Repeatable && slices.ContainsFunc(active, func(d Discount) bool { return d.CouponID == coupon.ID }):
		return refuse(AlreadyAttached, "is already active on this %s", at.target.Kind())
	case !coupon.Repeatable && again > 0:
		return refuse(AlreadyAttached, "is asked for twice; name each coupon once")
	case coupon.NewCustomersOnly && !customer.isNew(s.Settings().NewCustomerUntil):
		return refuse(NotNewCustomer, "is for new customers, and this one has been invoiced")
	case !at.currency.IsZero() && coupon.lack(at.currency):
		return refuse(CurrencyMismatch, "has no amount in %s, and currencies are never converted", at.currency)
	case reached(limits.AttachmentsPerCustomer, s.CustomerAttachments(coupon.ID, at.target.CustomerID)+again):
		return refuse(CustomerLimitReached, "has reached its limit of %d per customer", *limits.AttachmentsPerCustomer)
	case reached(limits.Attachments, used.Attachments+again):
		return refuse(AttachmentLimitReached, "has reached the coupon's limit of %d attachments", *limits.Attachments)
	case g.byCode() && reached(code.MaxAttachments, s.Counts(code.ID).Attachments+againByCode):
		return refuse(AttachmentLimitReached, "has reached its limit of %d attachments", *code.MaxAttachments)
	case reached(limits.Redemptions, used.Redemptions):
		return refuse(RedemptionLimitReached, "has reached the coupon's limit of %d redemptions", *limits.Redemptions)
	case limits.budgetExhausted(used, at.currency):
		return refuse(BudgetExhausted, "has spent its whole budget")
	case len(active) >= maxDiscounts:
		return refuse(TooManyDiscounts, "cannot be attached: this %s has %d active discounts; remove one first", at.target.Kind(), maxDiscounts)
	}
	return g, nil
}

// timesAttached counts what this request has attached of a coupon, and of its code.
func (at *attachPoint) timesAttached(g selected) (ofCoupon, ofCode int64) {
	for _, origin := range at.attached {
		if origin.CouponID == g.coupon.ID {
			ofCoupon++
		}
		if origin == g.origin() {
			ofCode++
		}
	}
	return ofCoupon, ofCode
}

// active lists the discounts that are active on exactly this target. An
// invoice has none: its one-offs are attached only once they apply.
func (at *attachPoint) active(now time.Time) []Discount {
	return slices.DeleteFunc(slices.Clone(at.open), func(d Discount) bool {
		return at.target.Kind() == KindInvoice || d.Target != at.target || !d.ActiveAt(now)
	})
}

func (at *attachPoint) holdsCode(now time.Time) bool {
	return slices.ContainsFunc(at.open, func(d Discount) bool { return d.CodeID != "" && d.ActiveAt(now) })
}

// attachRefusals is the order of the cases in check.
var attachRefusals = []RefusalCode{
	NotFound, SubscriptionIsCanceled, CodeInactive, CouponNotActive, NotStarted, Expired, WrongCustomer,
	PromotionCodesNotAllowed, AlreadyAttached, NotNewCustomer, CurrencyMismatch, CustomerLimitReached,
	AttachmentLimitReached, RedemptionLimitReached, BudgetExhausted, TooManyDiscounts,
}

// firstRefusal picks the refusal that comes first in attachRefusals, so that the
// order of a request's discounts does not change the answer.
func firstRefusal(a, b error) error {
	if a == nil || slices.Index(attachRefusals, CodeOf(b)) < slices.Index(attachRefusals, CodeOf(a)) {
		return b
	}
	return a
}
