package connector

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/couponry/couponry/cmd/internal/exceptions"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
)

// A note sums up an object as an event or a list showed it. Stripe rations reads, and a note saves the
// read of an object that the ledger already agrees with. Nothing is ever priced from a note.
type note struct {
	// Lines is a digest of what an invoice charges, and Given of what was taken off each line.
	Lines string `json:"lines,omitzero"`
	Given string `json:"given,omitzero"`
	Draft bool   `json:"draft,omitzero"`

	// Plain is set for a subscription that has no metadata for Couponry, and End is when it ends.
	Plain bool        `json:"plain,omitzero"`
	End   object.Time `json:"end,omitzero"`
}

// Merge keeps what two notes of one object agree on.
func (n note) Merge(other note) note {
	switch {
	case n == other:
		return n
	case n.Lines == other.Lines:
		return note{Lines: n.Lines}
	}
	return note{}
}

func digest(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:12])
}

// digestOfLines leaves out discounts and tax, so that the connector's own update does not count as a change.
func digestOfLines(bill domain.Bill) string {
	parts := []string{bill.Currency.String()}
	for _, l := range bill.Lines {
		var start, end int64
		if l.Period != nil {
			start, end = l.Period.Start.Start(domain.Zone{}).Unix(), l.Period.End.Start(domain.Zone{}).Unix()
		}
		parts = append(parts, fmt.Sprintln(l.ID, l.Amount, l.Quantity, l.Plan, l.Discountable == nil || *l.Discountable, start, end))
	}
	slices.Sort(parts)
	return digest(parts...)
}

func digestOfGiven(byLine map[string]int64) string { return digest(fmt.Sprint(byLine)) }

// noteOfInvoice is zero for an invoice that must be read in any case.
func noteOfInvoice(invoice object.BilledInvoice) note {
	bill, err := plainBill(invoice)
	if err != nil || invoice.IsVoid() || invoice.Lines.HasMore {
		return note{}
	}
	given := map[string]int64{}
	for _, line := range invoice.Lines.Data {
		given[line.ID] = line.Discounted()
	}
	return note{Lines: digestOfLines(bill), Given: digestOfGiven(given), Draft: invoice.IsDraft()}
}

func noteOfSubscription(s object.Subscription) note {
	for name := range s.Metadata {
		if strings.HasPrefix(name, metadataPrefix) {
			return note{}
		}
	}
	return note{Plain: true, End: endOf(s)}
}

// seen is what an exception remembers of a draft, so that a sweep can tell that the draft has not changed.
func (n note) seen() string {
	if !n.Draft {
		return ""
	}
	return n.Lines + n.Given
}

// isSettled reports whether an invoice that fits a note needs nothing.
func (c *Connector) isSettled(ctx context.Context, id string, n note) (bool, error) {
	if n.Lines == "" {
		return false, nil
	}
	raised, err := c.exceptions.Of(ctx, id)
	if err != nil {
		return false, err
	}
	if raised = slices.DeleteFunc(raised, func(e exceptions.Entry) bool { return e.Kind == billing.Proration }); len(raised) > 0 {
		return n.Draft && raised[0].Seen == n.seen(), nil
	}
	ours, err := c.revisionsOf(ctx, id)
	if err != nil || !ours.stands() || digestOfLines(ours.latest.Bill) != n.Lines {
		return false, err
	}
	neverDiscounted := ours.count == 1 && ours.latest.DiscountTotal == 0
	return neverDiscounted || c.shadow != nil || n.Given == digestOfGiven(dueByLine(ours.latest.Invoice)), nil
}
