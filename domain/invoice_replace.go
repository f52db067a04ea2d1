package domain

import (
	"cmp"
	"maps"
	"slices"
)

// replaceInvoice voids the invoice that a request replaces, and finalizes the request on the state that the void leaves.
func replaceInvoice(s State, env Env, r InvoiceRequest, reason string) (Decision, error) {
	if _, err := requireFull(s, "replacing an invoice"); err != nil {
		return Decision{}, err
	}
	old, found := s.Invoice(r.Replaces)
	if !found {
		return Decision{}, Missing("invoice", r.Replaces)
	}
	if old.CustomerID != r.CustomerID {
		return Decision{}, Refuse(WrongCustomer, "invoice %q is another customer's than %q, so this invoice cannot replace it", old.ID, r.CustomerID)
	}
	if voiding, voided := s.Voiding(old.ID); voided {
		return Decision{}, Refuse(InvoiceVoid, "invoice %q is void%s, so it cannot be replaced", old.ID, unlessEmpty(" and was replaced by %s", NullString(voiding.ReplacedBy)))
	}
	w := workingOn(s)
	if err := w.void(env, &old, reason, r.ID); err != nil {
		return Decision{}, err
	}
	honoured := honouring(w, &old, env.Now)
	finalized, err := finalizeNew(honoured, env, r, promotionPolicy{honoured: honoured.promotions(&old, &r.Bill)})
	if err != nil {
		return Decision{}, err
	}
	return decided(r.ID, append(w.events, finalized.Events...)...)
}

// finalizedAmong finds the invoice of a decision. The void of a replaced invoice comes before it.
func finalizedAmong(events []Event) (InvoiceFinalized, bool) {
	for _, event := range events {
		if finalized, ok := event.(InvoiceFinalized); ok {
			return finalized, true
		}
	}
	return InvoiceFinalized{}, false
}

// A ForgottenCode asks for an invoice to be replaced by a copy that has one more promotion code.
type ForgottenCode struct {
	ID     string `json:"id" doc:"The id of the new invoice. It makes the request idempotent for ever."`
	Code   string `json:"code" doc:"The text of the promotion code, as the customer typed it."`
	Reason string `json:"reason" doc:"Up to 1,000 characters. It is recorded with the void."`
}

// Validate names every bad field.
func (r ForgottenCode) Validate() error {
	var p Problems
	p.RequireName("id", r.ID)
	p.RequireName("code", r.Code)
	if p.RequireReason(r.Reason); len(p) == 0 {
		p.CheckText("reason", r.Reason, maxVoidReason)
	}
	return p.Err()
}

// AddForgottenCode replaces an invoice by one with the same lines and date, and with one more code. Support
// may do this, though it may not finalize invoices, because the request cannot change what is billed.
func AddForgottenCode(s State, env Env, invoiceID string, r ForgottenCode) (Decision, error) {
	old, found := s.Invoice(invoiceID)
	if !found {
		return Decision{}, Missing("invoice", invoiceID)
	}
	again := old.requestAgain()
	again.ID, again.Replaces, again.OneOffs = r.ID, old.ID, append(again.OneOffs, OneOff{Claim: CouponSelector{Code: r.Code}})
	if first, found := s.Invoice(r.ID); found {
		return Decision{Resource: r.ID}, checkRepeat(s, first, again)
	}
	if len(again.OneOffs) > maxDiscounts {
		return Decision{}, Refuse(TooManyDiscounts, "invoice %q has %d one-off discounts, which is the most", old.ID, maxDiscounts)
	}
	decision, err := replaceInvoice(withAttributesOf(s, old), env, again, r.Reason)
	if err != nil {
		return Decision{}, err
	}
	finalized, _ := finalizedAmong(decision.Events)
	if steps := finalized.OneOffCoupons(); steps[len(steps)-1].Skipped != "" {
		return Decision{}, Refuse(NotApplicable, "code %s would take nothing off invoice %q (%s), so the invoice stays as it is", r.Code, old.ID, steps[len(steps)-1].Skipped)
	}
	return decision, nil
}

// requestAgain returns a request for the same bill on the same date, whatever has since become of the
// subscription's plan and attributes. It leaves out the coupons and codes that took nothing off.
func (inv *Invoice) requestAgain() InvoiceRequest {
	r := InvoiceRequest{Bill: inv.Bill, IssuedAt: At(inv.IssuedAt)}
	if inv.Shared() {
		r.Lines = inv.linesWithPlans()
	} else {
		r.Plan = cmp.Or(r.Plan, inv.SubscriptionPlan)
	}
	// A request's attributes hold for every subscription, so a shared invoice cannot give each its own: see [withAttributesOf].
	if len(inv.AttributesRead) > 0 && !inv.Shared() {
		r.Attributes = maps.Clone(inv.AttributesRead)
		maps.Copy(r.Attributes, inv.Attributes)
	}
	steps := inv.OneOffCoupons()
	r.OneOffs = slices.DeleteFunc(slices.Clone(r.OneOffs), func(oneOff OneOff) (skipped bool) {
		if oneOff.Offer == nil {
			skipped, steps = steps[0].Skipped != "", steps[1:]
		}
		return skipped
	})
	return r
}
