package connector

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/couponry/couponry/adapters/app"
	"github.com/couponry/couponry/adapters/sqlite"
	"github.com/couponry/couponry/cmd/internal/inbox"
	"github.com/couponry/couponry/cmd/internal/slotmap"
	"github.com/couponry/couponry/cmd/internal/stripe/object"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/internal/adapters/billing"
	"github.com/couponry/couponry/projections"
)

// firstShadowPause is short, so that someone who has just turned shadow mode on soon sees a result.
const firstShadowPause = time.Second

var errShadow = domain.Refuse(domain.InvalidTransition, "shadow mode changes nothing; start the service with --stripe live")

// A shadow is a throwaway copy of the ledger, with what was found on it. Invoices are finalized
// in the copy, so that its cycles and budgets advance as they would in live mode.
type shadow struct {
	folder      string
	store       *sqlite.Store
	copy        *app.App
	comparisons *slotmap.Map[billing.Comparison]
	// copied is the position at which the ledger was copied, or -1.
	copied atomic.Int64
}

func (c *Connector) openShadow(ctx context.Context) (err error) {
	s := &shadow{folder: c.config.ScratchFolder}
	s.copied.Store(-1)
	if err := errors.Join(os.RemoveAll(s.folder), os.MkdirAll(s.folder, 0o700)); err != nil {
		return err
	}
	if s.store, err = sqlite.Open(ctx, filepath.Join(s.folder, "copy.db")); err != nil {
		return err
	}
	s.comparisons = slotmap.New[billing.Comparison](s.store, "stripe/comparisons")
	c.shadow, c.slots, c.ledger = s, s.store, nil
	return nil
}

func (s *shadow) close() (err error) {
	if s.copy != nil {
		err = s.copy.Close()
	}
	return errors.Join(err, s.store.Close(), os.RemoveAll(s.folder))
}

// runShadow copies the ledger as late as it can, which is when a sweep has found the first thing to look at.
func (c *Connector) runShadow(ctx context.Context) error {
	var sweeping sync.WaitGroup
	defer sweeping.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	swept := make(chan struct{}, 1)
	sweeping.Go(func() { c.keepSweeping(ctx, firstShadowPause, swept) })
	for backlog := (inbox.Backlog{}); backlog.Waiting == 0; backlog, _ = c.inbox.Backlog(ctx) { // after an error, the next sweep looks again
		select {
		case <-swept:
		case <-ctx.Done():
			return nil
		}
	}
	if err := c.copyLedger(ctx); err != nil && ctx.Err() == nil {
		return fmt.Errorf("copying the ledger for shadow mode: %w", err)
	}
	c.inbox.Work(ctx, c.work, c.failed)
	return nil
}

func (c *Connector) copyLedger(ctx context.Context) error {
	last, err := c.config.Store.Head(ctx)
	for position := int64(0); position < last && err == nil; {
		var records []journal.Record
		if records, err = c.config.Store.Read(ctx, position, int(min(1000, last-position))); err == nil && len(records) == 0 {
			err = fmt.Errorf("the log ends before event %d", position+1)
		} else if err == nil {
			err, position = appendAll(ctx, c.shadow.store, records), position+int64(len(records))
		}
	}
	if err != nil {
		return err
	}
	if c.shadow.copy, err = app.Open(ctx, app.Config{Folder: c.shadow.folder, Service: commands.Config{Store: c.shadow.store, Sandbox: c.config.Service.IsSandbox()}}); err != nil {
		return err
	}
	c.ledger = c.shadow.copy.Service
	c.shadow.copied.Store(last)
	return c.shadow.copy.Start(ctx)
}

func appendAll(ctx context.Context, log commands.Log, records []journal.Record) error {
	err := log.Append(ctx, records)
	if half := len(records) / 2; errors.Is(err, commands.ErrTooLarge) && half > 0 {
		if err = appendAll(ctx, log, records[:half]); err == nil {
			err = appendAll(ctx, log, records[half:])
		}
	}
	return err
}

// sweepFinalized lists the invoices that may have been finalized since the last sweep. They are priced in the order in which they were made.
func (c *Connector) sweepFinalized(ctx context.Context, swept object.Time) error {
	since := max(object.Time(swept.UTC().Add(-2*draftWindow).Unix()), c.tie.Since)
	return c.collect(ctx, func(add func(item) error) error {
		return c.stripe.InvoicesSince(ctx, since.UTC(), func(invoice object.BilledInvoice) error {
			if invoice.IsDraft() {
				return nil
			}
			it := itemOfInvoice(invoice)
			it.Deadline, it.Note.Given = int64(invoice.Created), ""
			return add(it)
		})
	})
}

// recordComparison sets what Stripe's own discounts took off against what the copy has recorded. The refusal is why it has recorded nothing.
func (s *settling) recordComparison(ctx context.Context, refusal error) error {
	if refusal == nil && (!s.isCurrent() || s.invoice.IsVoid()) {
		return nil
	}
	var theirs int64
	for _, line := range s.invoice.Lines.Data {
		theirs += line.Discounted()
	}
	result := billing.Comparison{ID: s.ours.stripeID, Currency: s.invoice.Currency, StripeDiscountTotal: &theirs}
	if refusal != nil {
		result.Cause = refusalSentence("cannot be priced", refusal)
	} else {
		result.DiscountTotal = new(dueInAll(s.ours.latest.Invoice))
		if result.Agrees = *result.DiscountTotal == theirs; !result.Agrees {
			result.Cause = s.causeOfDifference(*result.DiscountTotal, theirs)
		}
	}
	return s.shadow.comparisons.Update(ctx, slotmap.PartOf(result.ID), func(results map[string]billing.Comparison) bool {
		results[result.ID] = result
		return true
	})
}

func (s *settling) causeOfDifference(ours, theirs int64) string {
	steps := s.ours.latest.Steps
	skipped := slices.IndexFunc(steps, func(step domain.Step) bool { return step.Skipped != "" })
	switch {
	case slices.ContainsFunc(s.invoice.Lines.Data, func(l object.BilledLine) bool { return l.IsProration() && l.Discounted() != 0 }):
		return "Stripe shows a discount on a proration, where Couponry cannot put one"
	case len(steps) == 0:
		return "Couponry has no discount in force for this invoice; import Stripe's discounts, and start shadow mode again"
	case ours < theirs && skipped >= 0:
		return fmt.Sprintf("Couponry skipped coupon %s as %s", steps[skipped].CouponID, steps[skipped].Skipped)
	case theirs == 0:
		return "Stripe gave no discount, and Couponry has one in force"
	}
	return "both sides have a discount, and they take off different amounts; couponry stripe compare shows why"
}

// Comparisons implements [billing.Connector].
func (c *Connector) Comparisons(ctx context.Context, q billing.ComparisonQuery) (page projections.Page[billing.Comparison], err error) {
	if c.shadow == nil {
		return page, domain.Refuse(domain.NotFound, "only shadow mode compares invoices; start the service with --stripe shadow")
	}
	page, err = c.shadow.comparisons.Page(ctx, q.After, q.Limit, func(r billing.Comparison) bool { return !q.Differing || !r.Agrees })
	for i, r := range page.Data {
		page.Data[i].Money = moneyOf(r)
	}
	return page, c.forCaller(err)
}

// moneyOf is zero for a currency that Couponry does not know.
func moneyOf(r billing.Comparison) (money billing.ComparedMoney) {
	currency, err := object.ParseCurrency(r.Currency)
	if err != nil {
		return money
	}
	money.Currency, money.Stripe = currency, inMinorUnits(*r.StripeDiscountTotal, currency)
	if r.DiscountTotal != nil {
		money.Ours = inMinorUnits(*r.DiscountTotal, currency)
	}
	return money
}

func (c *Connector) addShadowStatus(ctx context.Context, status *billing.Status) error {
	if copied := c.shadow.copied.Load(); copied >= 0 {
		status.EventsNotCopied = max(c.config.Service.Position()-copied, 0)
	}
	return c.shadow.comparisons.Each(ctx, func(_ string, r billing.Comparison) {
		if status.Compared++; r.Agrees {
			status.Agreeing++
		}
	})
}
