package domain

import (
	"slices"
	"time"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/pricing"
)

// maxDiscounts bounds the active discounts on a target, and the one-offs on an invoice.
const maxDiscounts = 20

// An attachPoint is the target to which one request attaches discounts. It holds all that the attach checks need to
// know about the target.
type attachPoint struct {
	target   Target
	currency Currency // zero if not known
	canceled bool
	policy   CodePolicy
	// open is the owner's open discounts, with those that this request has added so far.
	open []Discount
	// attached lists the coupons that this request has attached so far. The state's counts do not include them yet.
	attached []selected
	// renewing is the hold that this request renews, if any. That hold does not count against the limits.
	renewing Hold
	// single is set if the request is one discount, and not a list of them.
	single bool
	// anyone is set if a check does not say who the customer is.
	anyone bool
}

func customerAttachPoint(s State, customerID string) *attachPoint {
	return &attachPoint{target: Target{CustomerID: customerID}, open: s.OpenDiscounts(Subject{Kind: KindCustomer, ID: customerID})}
}

// check finds the selected coupon and checks that it may be attached here.
func (at *attachPoint) check(s State, now time.Time, selector CouponSelector) (selected, error) {
	g, err := selector.find(s)
	if err != nil {
		return selected{}, err
	}
	return g, at.checkSelected(s, now, g)
}

func (at *attachPoint) checkInOrder(s State, now time.Time, g selected) error {
	if at.canceled {
		return g.refuse(SubscriptionIsCanceled, "cannot be attached: subscription %q is canceled", at.target.SubscriptionID)
	}
	// A hold is honoured even if its coupon or code has since expired or been deactivated.
	onOffer := at.checkOnOffer
	if g.byHold() {
		onOffer = at.checkHold
	}
	if err := onOffer(g, now); err != nil {
		return err
	}

	coupon, code, limits := g.coupon, g.code, g.coupon.Limits
	customer, _ := s.Customer(at.target.CustomerID)
	active, taken := at.active(now), at.taken(s, now, g)
	switch {
	case g.byCode() && at.policy == NoCodes:
		return g.refuse(PromotionCodesNotAllowed, "cannot be used: the subscription's allow_promotion_codes is none")
	case g.byCode() && at.policy == SingleCode && at.holdsCode(now):
		return g.refuse(PromotionCodesNotAllowed, "cannot be used: the subscription allows a single code and has one; remove that first")
	case !coupon.Repeatable && slices.ContainsFunc(active, func(d *Discount) bool { return d.CouponID == coupon.ID }):
		return g.refuse(AlreadyAttached, "is already active on this %s", at.target.Kind())
	case !coupon.Repeatable && slices.ContainsFunc(at.attached, func(earlier selected) bool { return earlier.coupon.ID == coupon.ID }):
		return g.refuse(AlreadyAttached, "is asked for twice; name each coupon once")
	case coupon.NewCustomersOnly && !customer.isNew(s.Settings().NewCustomerUntil):
		return g.refuse(NotNewCustomer, "is for new customers, and this one has been invoiced")
	case coupon.ExistingCustomersOnly && !at.anyone && customer.isNew(s.Settings().NewCustomerUntil):
		return g.refuse(NotExistingCustomer, "is for existing customers, and this one is new")
	case !at.currency.IsZero() && pricing.Lacks(coupon.Terms, at.currency):
		return g.refuse(CurrencyMismatch, "has no amount in %s, and currencies are never converted", at.currency)
	case reached(limits.AttachmentsPerCustomer, taken.byCustomer):
		return g.refuse(CustomerLimitReached, "has reached its limit of %d per customer", *limits.AttachmentsPerCustomer)
	case reached(limits.Attachments, taken.Attachments):
		return g.refuse(AttachmentLimitReached, "has reached the coupon's limit of %s", phrase.Counted(*limits.Attachments, "attachment"))
	case reached(code.MaxAttachments, taken.ofCode):
		return g.refuse(AttachmentLimitReached, "has reached its limit of %s", phrase.Counted(*code.MaxAttachments, "attachment"))
	case reached(limits.Redemptions, taken.Redemptions):
		return g.refuse(RedemptionLimitReached, "has reached the coupon's limit of %s", phrase.Counted(*limits.Redemptions, "redemption"))
	case !g.byHold() && limits.budgetExhausted(taken.Counts, at.currency):
		return g.refuse(BudgetExhausted, "has spent its whole budget")
	case len(active) >= maxDiscounts:
		return g.refuse(TooManyDiscounts, "cannot be attached: this %s has %d active discounts; remove one first", at.target.Kind(), maxDiscounts)
	}
	return nil
}

func (at *attachPoint) checkOnOffer(g selected, now time.Time) error {
	switch coupon, code := g.coupon, g.code; {
	case g.byCode() && !code.Active:
		return g.refuse(CodeInactive, "has been deactivated")
	case coupon.Status != Active:
		return g.refuse(CouponNotActive, "cannot be attached: the coupon is %s, not active", coupon.Status)
	case now.Before(coupon.StartsAt.Time):
		return g.refuse(NotStarted, "cannot be attached before %s", phrase.Start(coupon.StartsAt))
	case now.Before(code.StartsAt.Time):
		return g.refuse(NotStarted, "cannot be attached before %s", phrase.Start(code.StartsAt))
	case coupon.ExpiresAt.Reached(now):
		return g.refuse(Expired, "expired %s", atEnd(coupon.ExpiresAt))
	case code.ExpiresAt.Reached(now):
		return g.refuse(Expired, "expired %s", atEnd(code.ExpiresAt))
	case code.CustomerID != "" && string(code.CustomerID) != at.target.CustomerID && !at.anyone:
		return g.refuse(WrongCustomer, "is reserved for another customer")
	}
	return nil
}

// taken is how much of a coupon's and a code's limits is used.
type taken struct {
	Counts
	ofCode, byCustomer int64
}

// taken adds up what is used, what this request has attached, and what holds set aside. A customer who uses a hold
// ignores other holds, but may not exceed the limits.
func (at *attachPoint) taken(s State, now time.Time, g selected) taken {
	t := taken{Counts: s.Counts(g.coupon.ID), ofCode: s.Counts(g.code.ID).Attachments}
	if g.coupon.Limits.AttachmentsPerCustomer != nil { // this count is seldom in memory, so it is read only if it matters
		t.byCustomer = s.CustomerAttachments(g.coupon.ID, at.target.CustomerID)
	}
	count := func(times int64, of Origin) {
		if t.byCustomer += times; g.byCode() && of == g.origin() {
			t.ofCode += times
		}
	}
	for _, earlier := range at.attached {
		if earlier.coupon.ID == g.coupon.ID && (g.byHold() || !earlier.byHold()) { // an earlier hold is counted below, with what is set aside
			t.Attachments++
			count(+1, earlier.origin())
		}
	}
	if g.byHold() {
		return t
	}
	aside := Full(s).SetAside(Origin{CouponID: g.coupon.ID}, now)
	t.Counts = t.with(aside.Plus(-1, at.renewing))
	// The customer's holds are read only if they could reach the limit.
	if reached(g.coupon.Limits.AttachmentsPerCustomer, t.byCustomer+aside.Attachments) {
		t.byCustomer += int64(len(customerHolds(s, g.coupon.ID, at.target.CustomerID, now)))
	}
	if g.byCode() {
		t.ofCode += Full(s).SetAside(g.origin(), now).Attachments
	}
	if at.renewing.ID != "" {
		count(-1, at.renewing.Origin)
	}
	return t
}

// active lists the discounts that are active on exactly this target. An
// invoice has none: its one-offs are attached only once they apply.
func (at *attachPoint) active(now time.Time) (active []*Discount) {
	for i := range at.open {
		if d := &at.open[i]; at.target.Kind() != KindInvoice && d.Target == at.target && d.ActiveAt(now) {
			active = append(active, d)
		}
	}
	return active
}

func (at *attachPoint) holdsCode(now time.Time) bool {
	return slices.ContainsFunc(at.open, func(d Discount) bool { return d.CodeID != "" && d.ActiveAt(now) })
}

// attachRefusals is the order of the checks in checkInOrder.
var attachRefusals = []RefusalCode{
	NotFound, SubscriptionIsCanceled, HoldUsed, HoldExpired, CodeInactive, CouponNotActive, NotStarted, Expired, WrongCustomer,
	PromotionCodesNotAllowed, AlreadyAttached, NotNewCustomer, NotExistingCustomer, CurrencyMismatch, CustomerLimitReached,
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
