package console

import (
	"cmp"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections"
)

// How much of a long list a page about something else shows.
const (
	recentRows   = 10
	latestEvents = 6
)

type history = projections.Page[commands.HistoryEntry]

func (v *visit) history(kind domain.Kind, name string, paging projections.Paging) (history, error) {
	answer, err := v.service.History(v.ctx, v.caller, domain.Subject{Kind: kind, ID: name}, paging)
	return answer.Value, err
}

// A match is something that a search found.
type match struct{ Kind, Name, URL string }

func supportPage(v *visit) error {
	text := v.Form.text("q")
	if text == "" {
		return v.render("support", []match(nil))
	}
	matches, err := v.search(text)
	if err != nil {
		return err
	}
	if len(matches) == 1 {
		return v.redirect(matches[0].URL)
	}
	return v.render("support", matches)
}

// search tries text as each kind of id, since callers choose theirs and one may be several.
func (v *visit) search(text string) (matches []match, failure error) {
	note := func(err error, kind, name string, path ...any) {
		if err == nil {
			matches = append(matches, match{kind, name, link(path...)})
		} else if domain.CodeOf(err) != domain.NotFound {
			failure = cmp.Or(failure, err)
		}
	}
	if customer, err := v.customer(text); err != nil || customer.Known() {
		note(err, "Customer", text, "customers", text)
	}
	_, err := v.service.Subscription(v.ctx, v.caller, text)
	note(err, "Subscription", text, "subscriptions", text)
	_, err = v.service.Invoice(v.ctx, v.caller, text)
	note(err, "Invoice", text, "invoices", text)
	code, err := v.service.Code(v.ctx, v.caller, text)
	note(err, "Code", code.Value.Code.String(), "codes", code.Value.ID)
	coupon, err := v.service.Coupon(v.ctx, v.caller, text)
	note(err, "Coupon", coupon.Value.Name, "coupons", coupon.Value.ID)
	discount, err := v.service.Discount(v.ctx, v.caller, text)
	note(err, "Discount", text, ownerPath(discount.Value.Owner())...)
	return matches, failure
}

func ownerPath(owner domain.Subject) []any { return []any{string(owner.Kind) + "s", owner.ID} }

// An account is what a customer and a subscription both have.
type account struct {
	URL       string
	Discounts projections.Page[domain.Discount]
	Invoices  projections.Page[projections.InvoiceDetails]
	History   history
}

type customer struct {
	ID string
	account
	Subscriptions projections.Page[projections.SubscriptionDetails]
}

// Known reports whether the ledger holds anything of the customer, who needs no registration.
func (c customer) Known() bool {
	return len(c.Discounts.Data)+len(c.Invoices.Data)+len(c.Subscriptions.Data) > 0
}

func (v *visit) customer(id string) (customer, error) {
	discounts, errDiscounts := v.service.CustomerDiscounts(v.ctx, v.caller, id, projections.DiscountQuery{Status: projections.AnyStatus, Paging: v.paging()})
	invoices, errInvoices := v.service.Invoices(v.ctx, v.caller, projections.InvoiceQuery{CustomerID: id, Paging: newest(recentRows)})
	subscriptions, err := v.service.Subscriptions(v.ctx, v.caller, projections.SubscriptionQuery{CustomerID: id, Paging: newest(pageSize)})
	return customer{id, account{URL: link("customers", id), Discounts: discounts.Value, Invoices: invoices.Value}, subscriptions.Value}, cmp.Or(errDiscounts, errInvoices, err)
}

func customerPage(v *visit) error {
	page, err := v.customer(v.r.PathValue("id"))
	if err != nil {
		return err
	}
	if page.History, err = v.history(domain.KindCustomer, page.ID, newest(latestEvents)); err != nil {
		return err
	}
	v.Form.suggest("by", "code")
	return v.render("customer", page)
}

func subscriptionPage(v *visit) error {
	id := v.r.PathValue("id")
	subscription, err := v.service.Subscription(v.ctx, v.caller, id)
	if err != nil {
		return err
	}
	discounts, err := v.service.SubscriptionDiscounts(v.ctx, v.caller, id, projections.DiscountQuery{Status: projections.AnyStatus, Paging: v.paging()})
	if err != nil {
		return err
	}
	page := struct {
		Subscription projections.SubscriptionDetails
		account
	}{subscription.Value, account{URL: link("subscriptions", id), Discounts: discounts.Value}}
	if v.MayRead() {
		invoices, err := v.service.Invoices(v.ctx, v.caller, projections.InvoiceQuery{SubscriptionID: id, Paging: newest(recentRows)})
		if err != nil {
			return err
		}
		page.Invoices = invoices.Value
		if page.History, err = v.history(domain.KindSubscription, id, newest(latestEvents)); err != nil {
			return err
		}
	}
	v.Form.suggest("by", "code")
	return v.render("subscription", page)
}

func attachDiscount(kind domain.Kind) handler {
	return func(v *visit) error {
		owner, name := domain.Subject{Kind: kind, ID: v.r.PathValue("id")}, v.Form.text("claim")
		request := domain.DiscountRequest{Claim: domain.Claim{Code: name}, StartsAt: v.Form.date("starts_at")}
		if v.Form.text("by") == "coupon" {
			request.Claim = domain.Claim{Coupon: name}
		}
		if name == "" {
			v.Form.problems.Add("claim", "is required")
		}
		if err := v.Form.problems.Err(); err != nil {
			return err
		}
		answer, err := v.service.AttachDiscount(v.ctx, v.caller, owner, request)
		if err != nil {
			return blame(err, "claim", claimRefusals...)
		}
		return v.done(answer.Outcome, link(ownerPath(owner)...), "Attached %s.", name)
	}
}

// claimRefusals are those that a different code or coupon might not meet.
var claimRefusals = []domain.RefusalCode{
	domain.NotFound, domain.CodeInactive, domain.CouponNotActive, domain.NotStarted, domain.Expired, domain.WrongCustomer,
	domain.PromotionCodesNotAllowed, domain.AlreadyAttached, domain.NotNewCustomer, domain.CurrencyMismatch,
	domain.CustomerLimitReached, domain.AttachmentLimitReached, domain.RedemptionLimitReached, domain.BudgetExhausted,
}

func removeDiscount(kind domain.Kind) handler {
	return func(v *visit) error {
		owner := domain.Subject{Kind: kind, ID: v.r.PathValue("id")}
		answer, err := v.service.RemoveDiscount(v.ctx, v.caller, owner, v.Form.text("discount"))
		if err != nil {
			return err
		}
		return v.done(answer.Outcome, link(ownerPath(owner)...), "Removed the discount. Invoices already issued stay as they are.")
	}
}
