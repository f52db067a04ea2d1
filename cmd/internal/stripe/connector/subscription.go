package connector

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/couponry/couponry/cmd/internal/exceptions"
	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
)

// The names in a subscription's metadata that the connector reads.
const (
	metadataPrefix = "couponry_"
	codeMetadata   = "couponry_code"
	holdMetadata   = "couponry_hold"
)

// endOf is when a subscription ends, or 0. Stripe's canceled_at is only when the end was asked for.
func endOf(s object.Subscription) object.Time { return cmp.Or(s.EndedAt, s.CancelAt) }

func timeOf(t object.Time) time.Time {
	if t == 0 {
		return time.Time{}
	}
	return t.UTC()
}

func (c *Connector) settleSubscription(ctx context.Context, id string, n note) error {
	if here, err := c.ledger.Subscription(ctx, self, id); err == nil && n.Plain && here.Value.CanceledAt.Equal(timeOf(n.End)) && here.Value.Attributes == nil {
		return nil
	}
	subscription, err := c.stripe.Subscription(ctx, id)
	switch {
	case api.IsMissing(err):
		return nil
	case isFinal(err):
		return c.raiseOnSubscription(ctx, object.Subscription{ID: id}, "", err)
	case err != nil:
		return err
	}
	return c.mirror(ctx, subscription, "", "")
}

// followSubscription comes before pricing, because the subscription's own events may still be on their way.
func (s *settling) followSubscription(ctx context.Context) error {
	subscription := s.invoice.Subscription().Object
	if subscription == nil {
		return nil
	}
	return s.mirror(ctx, *subscription, s.invoice.ID, s.tie.givenOn(s.invoice).hold)
}

// mirror registers a subscription, attaches its code or hold, and gives it the attributes and the end that it has at Stripe.
// What the rules refuse becomes an exception of the subscription. The invoice and the hold of its checkout may be empty.
func (c *Connector) mirror(ctx context.Context, s object.Subscription, invoiceID, checkoutHold string) error {
	here, err := c.register(ctx, s)
	if err == nil {
		err = c.attachOnce(ctx, s, invoiceID, cmp.Or(s.Metadata[holdMetadata], checkoutHold))
	}
	if err == nil {
		// Attributes that are refused do not keep the end from being followed.
		if err = c.copyAttributes(ctx, here, s); err == nil || isFinal(err) {
			err = cmp.Or(c.moveEnd(ctx, here, s), err)
		}
	}
	switch {
	case isFinal(err):
		return c.raiseOnSubscription(ctx, s, invoiceID, err)
	case err != nil:
		return err
	}
	return c.exceptions.SetKind(ctx, s.ID, billing.Refused)
}

func (c *Connector) raiseOnSubscription(ctx context.Context, s object.Subscription, invoiceID string, refusal error) error {
	return c.exceptions.SetKind(ctx, s.ID, billing.Refused, exceptions.Entry{Exception: billing.Exception{
		Kind: billing.Refused, InvoiceID: domain.NullString(invoiceID), CustomerID: s.Customer.ID,
		Sentence: refusalSentence("Subscription "+s.ID+" could not be brought in line", refusal),
	}})
}

func (c *Connector) register(ctx context.Context, s object.Subscription) (domain.Subscription, error) {
	here, err := c.ledger.Subscription(ctx, self, s.ID)
	if domain.CodeOf(err) == domain.NotFound {
		currency, _ := object.ParseCurrency(s.Currency) // a subscription needs none
		here, err = c.ledger.CreateSubscription(ctx, self, domain.SubscriptionRequest{ID: s.ID, CustomerID: s.Customer.ID, Currency: currency})
	}
	if domain.CodeOf(err) == domain.AlreadyExists {
		here, err = c.ledger.Subscription(ctx, self, s.ID)
	}
	if err == nil && here.Value.CustomerID != s.Customer.ID {
		err = domain.Refuse(domain.WrongCustomer, "in Couponry it belongs to customer %q", here.Value.CustomerID)
	}
	return here.Value.Subscription, err
}

// isOver reports whether a subscription has ended by the ledger's clock, which on a sandbox is not the real one.
// If the ledger cannot be read it reports false, and the write that follows then fails and is tried again.
func (c *Connector) isOver(ctx context.Context, here domain.Subscription) bool {
	if here.CanceledAt.IsZero() {
		return false
	}
	clock, err := c.ledger.Clock(ctx, self)
	return err == nil && here.CanceledAt.Reached(clock.Value.Now)
}

func (c *Connector) moveEnd(ctx context.Context, here domain.Subscription, s object.Subscription) (err error) {
	switch end := timeOf(endOf(s)); {
	case here.CanceledAt.Equal(end):
		return nil
	case here.CanceledAt.IsZero(), !end.IsZero() && end.Before(here.CanceledAt.Time):
		// Canceling is enough to set an end, or to bring it forward.
	case s.Ended() && c.isOver(ctx, here):
		return nil // it is over on both sides, and an end that has passed cannot be put off
	default:
		_, err = c.ledger.ResumeSubscription(ctx, self, s.ID) // the only way to withdraw an end, or to put it off
	}
	if err == nil && endOf(s) != 0 {
		_, err = c.ledger.CancelSubscription(ctx, self, s.ID, domain.CancelRequest{At: domain.At(endOf(s).UTC())})
	}
	return err
}

// attachOnce attaches a subscription's hold and its code. Each is attached once, however long the metadata
// stays, because the ledger keeps an idempotency key for good. One that was refused is not tried again.
func (c *Connector) attachOnce(ctx context.Context, s object.Subscription, invoiceID, hold string) error {
	code := s.Metadata[codeMetadata]
	if hold == "" && code == "" {
		return nil
	}
	seen := digest(hold, code)
	raised, err := c.exceptions.Of(ctx, s.ID)
	if err != nil || slices.ContainsFunc(raised, func(e exceptions.Entry) bool { return e.Seen == seen }) {
		return err
	}
	if hold != "" {
		err = c.attachHold(ctx, s.ID, hold)
	}
	if code != "" && err == nil {
		err = c.attach(ctx, s.ID, "code "+domain.CodeKey(code), domain.CouponSelector{Code: code})
	}
	switch {
	case isFinal(err):
		return c.exceptions.SetKind(ctx, s.ID, billing.CodeRefused, exceptions.Entry{Seen: seen, Exception: billing.Exception{
			Kind: billing.CodeRefused, InvoiceID: domain.NullString(invoiceID), CustomerID: s.Customer.ID,
			Sentence: refusalSentence("The code or hold of subscription "+s.ID+" was not attached", err),
		}})
	case err != nil:
		return err
	}
	return c.exceptions.SetKind(ctx, s.ID, billing.CodeRefused)
}

func (c *Connector) attachHold(ctx context.Context, subscriptionID, holdID string) error {
	selector, err := c.selectorOf(ctx, holdID)
	if err != nil {
		return err
	}
	return c.attach(ctx, subscriptionID, "hold "+holdID, selector)
}

// selectorOf names a hold or, if the hold has run out, what it was for. A shopper may pay in the hold's last second.
func (c *Connector) selectorOf(ctx context.Context, holdID string) (domain.CouponSelector, error) {
	hold, err := c.ledger.Hold(ctx, self, holdID)
	switch {
	case err != nil || hold.Value.Status != domain.HoldIsExpired:
		return domain.CouponSelector{Hold: holdID}, err
	case hold.Value.Code != "":
		return domain.CouponSelector{Code: string(hold.Value.Code)}, nil
	}
	return domain.CouponSelector{Coupon: hold.Value.CouponID}, nil
}

// heldOneOff is the discount of a checkout that made no subscription.
func (c *Connector) heldOneOff(ctx context.Context, holdID string) ([]domain.OneOff, error) {
	selector, err := c.selectorOf(ctx, holdID)
	return []domain.OneOff{{Claim: selector}}, err
}

func (c *Connector) attach(ctx context.Context, subscriptionID, what string, selector domain.CouponSelector) error {
	caller := self
	caller.IdempotencyKey = "attach-" + digest(subscriptionID, what)
	_, err := c.ledger.AttachDiscount(ctx, caller, domain.Subject{Kind: domain.KindSubscription, ID: subscriptionID}, domain.DiscountRequest{Claim: selector})
	// A conflict means that the same thing was attached under another spelling.
	if code := domain.CodeOf(err); code == domain.AlreadyAttached || code == domain.IdempotencyConflict {
		return nil
	}
	return err
}
