package connector

import (
	"context"
	"hash/maphash"
	"strings"
	"time"

	"github.com/couponry/couponry/cmd/internal/exceptions"
	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/projections"
)

const (
	day = 24 * time.Hour
	// longestDraft is how long Stripe keeps a renewal as a draft while its webhooks fail.
	longestDraft = 3 * day
	// keepDismissed is how long a dismissed exception is remembered.
	keepDismissed = 90 * day
)

// idSet holds hashes, so that a few days of ids take little memory.
type idSet map[uint64]bool

func (s idSet) add(id string)      { s[maphash.String(eventSeed, id)] = true }
func (s idSet) has(id string) bool { return s[maphash.String(eventSeed, id)] }

// compareBothWays looks again at the recent invoices and credit notes that differ, or that only one side has. It relies on no event.
func (c *Connector) compareBothWays(ctx context.Context, last time.Time) error {
	since := last.Add(-longestDraft)
	if since.Before(c.tie.Since.UTC()) {
		since = c.tie.Since.UTC()
	}
	err := c.collect(ctx, func(add func(item) error) error {
		if err := c.compareInvoices(ctx, since, add); err != nil {
			return err
		}
		return c.compareCreditNotes(ctx, since, add)
	})
	if err != nil {
		return err
	}
	return c.exceptions.Forget(ctx, time.Now().Add(-keepDismissed))
}

func (c *Connector) compareInvoices(ctx context.Context, since time.Time, add func(item) error) error {
	listed := idSet{}
	err := c.stripe.InvoicesSince(ctx, since, func(invoice object.BilledInvoice) error {
		listed.add(invoice.ID)
		it := itemOfInvoice(invoice)
		if settled, err := c.isSettled(ctx, it.ID, it.Note); settled || err != nil {
			return err
		}
		return add(it)
	})
	for q := (projections.InvoiceQuery{Paging: projections.Paging{NewestFirst: true}}); err == nil; {
		page, err := c.ledger.Invoices(ctx, self, q)
		for _, invoice := range page.Value.Data {
			if invoice.FinalizedAt.Before(since) {
				return nil
			}
			if id, isStripes := stripeIDOf(invoice.ID); isStripes && !listed.has(id) && invoice.VoidedAt.IsZero() && !invoice.IssuedAt.Before(since) {
				if err := add(newItem(unlistedInvoiceItem, id, invoice.CustomerID)); err != nil {
					return err
				}
			}
		}
		if q.After = string(page.Value.Next); q.After == "" {
			return err
		}
	}
	return err
}

func (c *Connector) compareCreditNotes(ctx context.Context, since time.Time, add func(item) error) error {
	listed := idSet{}
	err := c.stripe.CreditNotesSince(ctx, since, func(note object.CreditNote) error {
		listed.add(note.ID)
		if here, err := c.ledger.CreditNote(ctx, self, note.ID); err == nil && here.Value.VoidedAt.IsZero() != note.IsVoid() {
			return nil
		}
		return add(newItem(creditNoteItem, note.ID, note.Customer.ID))
	})
	for q := (projections.CreditNoteQuery{Paging: projections.Paging{NewestFirst: true}}); err == nil; {
		page, err := c.ledger.CreditNotes(ctx, self, q)
		for _, note := range page.Value.Data {
			if note.CreatedAt.Before(since) {
				return nil
			}
			if _, isStripes := stripeIDOf(string(note.InvoiceID)); isStripes && !listed.has(note.ID) && note.VoidedAt.IsZero() {
				if err := add(newItem(unlistedCreditNoteItem, note.ID, note.CustomerID)); err != nil {
					return err
				}
			}
		}
		if q.After = string(page.Value.Next); q.After == "" {
			return err
		}
	}
	return err
}

// checkUnlistedInvoice does not void an invoice that Stripe lacks, because another system may have sent it to the ledger.
func (c *Connector) checkUnlistedInvoice(ctx context.Context, id string) error {
	if _, err := c.stripe.Invoice(ctx, id); !api.IsMissing(err) {
		_, err = c.settleInvoice(ctx, id)
		return err
	}
	ours, err := c.revisionsOf(ctx, id)
	if err != nil || !ours.stands() || ours.latest.DiscountTotal == 0 {
		return err
	}
	return c.exceptions.Set(ctx, id, []exceptions.Entry{{Exception: billing.Exception{
		Kind: billing.NotAtStripe, InvoiceID: domain.NullString(id), CustomerID: ours.latest.CustomerID, Amount: ours.latest.DiscountTotal, Currency: ours.latest.Currency,
		Sentence: "Couponry has this invoice and Stripe does not. If it was a draft that has been deleted, void it in Couponry.",
	}}})
}

func (c *Connector) checkUnlistedCreditNote(ctx context.Context, id string) error {
	if strings.HasPrefix(id, "cn_") && objectID.MatchString(id) {
		if _, err := c.stripe.CreditNote(ctx, id); !api.IsMissing(err) {
			return c.settleCreditNote(ctx, id)
		}
	}
	found, err := c.ledger.CreditNote(ctx, self, id)
	if err != nil {
		return err
	}
	note := found.Value
	invoiceID, _ := stripeIDOf(string(note.InvoiceID))
	return c.exceptions.Set(ctx, id, []exceptions.Entry{{Exception: billing.Exception{
		Kind: billing.NotAtStripe, InvoiceID: domain.NullString(invoiceID), CustomerID: note.CustomerID, Amount: note.DiscountTotal, Currency: note.Currency,
		Sentence: "Credit note " + id + " was issued in Couponry alone, so the customer has not had the money. Void it, and issue the credit note at Stripe.",
	}}})
}
