package connector

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/couponry/couponry/cmd/internal/inbox"
	"github.com/couponry/couponry/cmd/internal/stripe/api"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/domain"
)

// draftWindow is how long Stripe leaves a renewal as a draft.
const draftWindow = time.Hour

type item = inbox.Item[note]

// The kinds of item. They are stored.
const (
	invoiceItem      = "invoice"
	creditNoteItem   = "credit_note"
	subscriptionItem = "subscription"
	// The daily comparison found these in the ledger, and not in Stripe's lists.
	unlistedInvoiceItem    = "unlisted_invoice"
	unlistedCreditNoteItem = "unlisted_credit_note"
)

// newItem returns an item that nothing at Stripe waits for. It takes its turn behind the drafts that exist now.
func newItem(kind, id, customer string) item {
	return item{Kind: kind, ID: id, Customer: customer, Deadline: time.Now().Add(draftWindow).Unix()}
}

func itemOfInvoice(invoice object.BilledInvoice) item {
	it := newItem(invoiceItem, invoice.ID, invoice.Customer.ID)
	if it.Note = noteOfInvoice(invoice); invoice.IsDraft() && invoice.FinalizesAt != 0 {
		it.Deadline = min(it.Deadline, int64(invoice.FinalizesAt))
	}
	return it
}

// work brings the ledger and Stripe in line for one object. If it fails, the inbox calls it again later.
func (c *Connector) work(ctx context.Context, it item) error {
	switch it.Kind {
	case invoiceItem:
		if it.Failures == 0 {
			if settled, err := c.isSettled(ctx, it.ID, it.Note); settled || err != nil {
				return err
			}
		}
		_, err := c.settleInvoice(ctx, it.ID)
		return err
	case creditNoteItem:
		return c.settleCreditNote(ctx, it.ID)
	case subscriptionItem:
		return c.settleSubscription(ctx, it.ID, it.Note)
	case unlistedInvoiceItem:
		return c.checkUnlistedInvoice(ctx, it.ID)
	case unlistedCreditNoteItem:
		return c.checkUnlistedCreditNote(ctx, it.ID)
	}
	return fmt.Errorf("this release does not know items of the kind %q", it.Kind)
}

// isFinal reports whether an error would recur at every attempt. Such an error becomes an exception.
func isFinal(err error) bool {
	code := domain.CodeOf(err)
	return code != "" && code != domain.Unavailable || api.IsRefusal(err) || errors.Is(err, api.ErrUnreadable)
}
