package projections

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
)

// ErrCorrupt marks a row of the views that cannot be read back.
var ErrCorrupt = errors.New("the views are corrupt")

var schema = slices.Concat(
	progressSchema, settingsSchema, couponSchema, codeSchema, countSchema, customerSchema,
	subscriptionSchema, waiverSchema, offeringSchema, discountSchema, expirySchema, invoiceSchema,
	redemptionSchema, spendSchema, salesSchema, apiKeySchema, webhookSchema, receiptSchema, feedSchema, markSchema,
)

// A Snapshot is all the views at one position. A lookup that fails returns a
// zero value, and whoever opened the snapshot reports the error.
type Snapshot struct {
	*session
	progress
	buffers []buffer

	settingsView
	couponView
	codeView
	countView
	customerView
	subscriptionView
	waiverView
	offeringView
	discountView
	expiryView
	invoiceView
	redemptionView
	spendView
	salesView
	apiKeyView
	webhookView
	receiptView
	feedView
	markView
}

var _ domain.State = (*Snapshot)(nil)

func openSnapshot(ctx context.Context, db *sql.DB) (*Snapshot, error) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return nil, fmt.Errorf("connecting to the views: %w", err)
	}
	s := &Snapshot{session: &session{conn: conn, statements: map[string]*sql.Stmt{}}}
	s.openSettings()
	s.openCoupons()
	s.openCodes()
	s.openCounts()
	s.openCustomers()
	s.openSubscriptions()
	s.openWaivers()
	s.openOfferings()
	s.openDiscounts()
	s.openExpiries()
	s.openInvoices()
	s.openRedemptions()
	s.openSpend()
	s.openSales()
	s.openAPIKeys()
	s.openWebhooks()
	s.openReceipts()
	s.openFeed()
	s.openMarks()
	return s, nil
}

func (s *Snapshot) fold(e *journal.Entry) {
	s.foldSettings(e.Event)
	s.foldCoupons(e.Event)
	s.foldCodes(e.Event)
	s.foldCounts(e.Event)
	s.foldCustomers(e.Event)
	s.foldSubscriptions(e.Event)
	s.foldWaivers(e.Event)
	s.foldOfferings(e.Event)
	s.foldDiscounts(e)
	s.foldInvoices(e)
	s.foldRedemptions(e)
	s.foldSpend(e.Event)
	s.foldSales(e.Event)
	s.foldAPIKeys(e.Event)
	s.foldWebhooks(e)
	s.foldReceipts(e)
	s.foldFeed(e)
	s.foldMarks(e)
	s.progress = progress{e.Record.Head(), e.At}
}

func (s *Snapshot) forget() {
	for _, b := range s.buffers {
		b.forget()
	}
}
