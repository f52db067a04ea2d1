package main

import (
	"context"
	"net/http"
	"net/url"
)

const listPrice cents = 999

// A shop has two keys. In a real business, only the billing system has the second.
type shop struct {
	checkout client // checks and holds codes
	billing  client // finalizes what has been paid
}

// An order is what the page shows, and what its form sends back.
type order struct {
	ID      string
	Code    string // as typed
	Offer   offer  // of the code, if it is good
	Price   invoice
	Problem string
	Paid    bool

	customer, visitor string
	shown             cents // the total that the shopper agreed to
	declined          bool  // whether they chose the card that is declined
}

// ListPrice is the price without a code.
func (*order) ListPrice() cents { return listPrice }

func (o *order) invoiceID() string { return o.customer + "-" + o.ID }

// purchase describes the cart. The check, the hold and the invoice must all get the same one.
func (o *order) purchase() *purchase {
	return &purchase{CustomerID: o.customer, Plan: "solo", Currency: "EUR", TaxInclusive: true, Lines: []line{{"plan", listPrice, "19"}}}
}

// try sends the typed code to be checked or held. If it is refused, the order says why.
func (s shop) try(ctx context.Context, o *order, path string) (offer, error) {
	body := o.purchase()
	body.Code, body.Client = o.Code, o.visitor
	answer, err := call[offer](ctx, s.checkout, http.MethodPost, path, body)
	switch p := refusal(err); p.Status {
	case http.StatusConflict, http.StatusTooManyRequests:
		o.Problem = p.Detail // to a checkout key, the detail is a sentence for the shopper
	case http.StatusNotFound, http.StatusUnprocessableEntity:
		o.Problem = "We do not know this code."
	default:
		o.Problem = answer.Message
		return answer, err
	}
	return offer{}, nil
}

// check shows what a code gives, and uses nothing up.
func (s shop) check(ctx context.Context, o *order) error {
	if o.Code == "" {
		return nil
	}
	checked, err := s.try(ctx, o, "promotion-codes/check")
	if checked.Valid {
		o.Offer, o.Price = checked, checked.Quote
	}
	return err
}

// pay holds the code, charges the price that was shown, and finalizes the invoice with the hold.
func (s shop) pay(ctx context.Context, o *order) error {
	// A form that is sent twice must not be charged twice.
	if err := s.findInvoice(ctx, o); err != nil || o.Paid {
		return err
	}
	body := o.purchase()
	if body.ID = o.invoiceID(); o.Code != "" {
		// A retry after a declined card gets the same hold again.
		held, err := s.try(ctx, o, "holds")
		if err != nil || o.Problem != "" {
			return err
		}
		o.Offer, o.Price, body.Discounts = held, held.Quote, []discount{{held.HoldID}}
	}
	if o.Price.Total != o.shown {
		o.Problem = "The price has changed, and nothing was charged. Please check it and pay again."
		return nil
	}
	// A real shop charges o.Price.Total here, with the invoice's id as the payment's idempotency key.
	if o.declined {
		o.Problem = "Your card was declined, and nothing was charged. Please try another."
		return nil
	}
	finalized, err := call[invoice](ctx, s.billing, http.MethodPost, "invoices", body)
	o.Price, o.Paid = finalized, err == nil
	return err
}

func (s shop) findInvoice(ctx context.Context, o *order) error {
	found, err := call[invoice](ctx, s.billing, http.MethodGet, "invoices/"+url.PathEscape(o.invoiceID()), nil)
	if err == nil {
		o.Price, o.Paid = found, true
	} else if refusal(err).Code != "not_found" {
		return err
	}
	return nil
}

// removeCode gives the hold back at once, if there is one. Otherwise it would last until it expires.
func (s shop) removeCode(ctx context.Context, o *order, holdID string) error {
	if o.Code = ""; holdID == "" {
		return nil
	}
	_, err := call[offer](ctx, s.checkout, http.MethodDelete, "holds/"+url.PathEscape(holdID), nil)
	if code := refusal(err).Code; code == "not_found" || code == "hold_used" {
		return nil
	}
	return err
}
