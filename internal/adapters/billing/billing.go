// Package billing is what the API, the console and the metrics know of a connector to a billing
// system. The connector itself is linked only into the program.
package billing

import (
	"context"

	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
	"github.com/couponry/couponry/projections"
)

// Who may use a connector. Its callers check these, except for a checkout, which checks for itself as a hold does.
const (
	Look    = usecase.Read(domain.ReadBusinessData)
	Resolve = usecase.Read(domain.CorrectInvoices)
)

// A Connector carries invoices from a billing system to the ledger, and discounts back.
// Its methods fail with a *[domain.Refusal] or with the error of their context.
type Connector interface {
	Status(ctx context.Context) (Status, error)
	// Exceptions lists the exceptions that are open, in the order of their ids.
	Exceptions(ctx context.Context, q Query) (projections.Page[Exception], error)
	Exception(ctx context.Context, id string) (Exception, error)
	// Remedy asks for an exception's remedy, which is then carried out in the background.
	Remedy(ctx context.Context, c commands.Caller, id string, r RemedyRequest) (Exception, error)
	// Dismiss closes an exception, and changes neither the ledger nor the billing system.
	Dismiss(ctx context.Context, c commands.Caller, id string) (Exception, error)
	// Comparisons lists what shadow mode has found, in the order of the invoices' ids.
	Comparisons(ctx context.Context, q ComparisonQuery) (projections.Page[Comparison], error)
	Checkout(ctx context.Context, c commands.Caller, r domain.HoldRequest) (commands.Answer[Checkout], error)
	// InvoiceURL is the billing system's page for an invoice of the ledger. It is empty if the id is not of that system.
	InvoiceURL(id string) string
}

// A Mode says whether a connector changes anything.
type Mode string

// The modes.
const (
	Live   Mode = "live"
	Shadow Mode = "shadow"
)

// Options implements [domain.Enum].
func (Mode) Options() []string { return []string{string(Live), string(Shadow)} }

// Status is how a connector is doing.
type Status struct {
	Mode            Mode              `json:"mode"`
	Account         string            `json:"account"`
	Livemode        bool              `json:"livemode" doc:"False in a sandbox."`
	Backlog         int64             `json:"backlog" doc:"The objects that wait to be looked at."`
	Failing         int64             `json:"failing" doc:"Those of the backlog whose last attempt failed."`
	NearestDeadline domain.NullTime   `json:"nearest_deadline"`
	SweptAt         domain.NullTime   `json:"swept_at" doc:"When the last complete sweep began."`
	LastError       domain.NullString `json:"last_error" doc:"The latest failure on this instance, if it was within ten minutes."`
	Exceptions      int64             `json:"exceptions" doc:"Those that are open."`
	Compared        int64             `json:"compared" doc:"In shadow mode, the invoices compared."`
	Agreeing        int64             `json:"agreeing" doc:"In shadow mode, those whose discounts agree."`
	EventsNotCopied int64             `json:"events_not_copied" doc:"In shadow mode, the events that the ledger has gained since it was copied."`
}

// A Query asks for a page of a list.
type Query struct {
	After string `json:"after,omitzero" doc:"The next of the page before."`
	Limit *int64 `json:"limit,omitzero" doc:"From 1 to 1,000. Defaults to 100."`
}

// A ComparisonQuery asks for a page of comparisons.
type ComparisonQuery struct {
	Differing bool `json:"differing,omitzero" doc:"Leave out the invoices that agree."`
	Query
}

// A Comparison sets the discount of one finalized invoice against the one that Couponry would have given.
type Comparison struct {
	ID                  string `json:"id"`
	Currency            string `json:"currency,omitzero"`
	StripeDiscountTotal *int64 `json:"stripe_discount_total" doc:"In Stripe's units."`
	DiscountTotal       *int64 `json:"discount_total" doc:"In Stripe's units. Null if the invoice could not be priced."`
	Agrees              bool   `json:"agrees"`
	Cause               string `json:"cause,omitzero"`

	Money ComparedMoney `json:"-"`
}

// ComparedMoney has a comparison's totals in minor units, for showing to people. It is zero if the currency is not known.
type ComparedMoney struct {
	Currency     domain.Currency
	Stripe, Ours domain.Amount
}

// A Checkout is a hold, and what the billing system needs to honour it on a first invoice.
type Checkout struct {
	Hold commands.PlacedHold
	// Coupon is the billing system's coupon for the first invoice's discount. It is empty if there is no discount.
	Coupon string
	// Metadata goes on the subscription.
	Metadata map[string]string
}
