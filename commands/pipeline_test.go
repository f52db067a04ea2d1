package commands_test

import (
	"context"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections"
)

// A heldAppend is an invoice whose append waits for the test, with others decided behind it.
type heldAppend struct {
	node
	decided chan string
	release chan error // what the append returns; nil lets it through to the store
	first   func() (commands.Answer[projections.InvoiceDetails], error)
}

func holdInvoice(n node, id string) *heldAppend {
	h := &heldAppend{node: n, decided: make(chan string, 100), release: make(chan error)}
	entered := make(chan struct{})
	n.store.intercept(func(ctx context.Context, records []journal.Record) error {
		n.store.heal()
		close(entered)
		if err := <-h.release; err != nil {
			n.store.intercept(func(context.Context, []journal.Record) error { return err })
			return err
		}
		return n.store.Store.Append(context.WithoutCancel(ctx), records)
	})
	h.first = h.decide(billOf(id, 1))
	<-entered
	return h
}

// decide returns once the writer has decided an invoice.
func (h *heldAppend) decide(r domain.InvoiceRequest) func() (commands.Answer[projections.InvoiceDetails], error) {
	wait := h.BeginNoting(h.t.Context(), testkit.Admin, r, h.decided)
	<-h.decided
	return wait
}

func TestTheNextBatchIsDecidedOnTheOneBeingAppended(t *testing.T) {
	h := holdInvoice(discounting(t, testkit.NewStore(t), `{"redemptions": 1}`), "first")
	second := h.decide(billOf("second", 1))
	h.release <- nil
	if answer, err := second(); err != nil || answer.Value.DiscountTotal != 0 {
		t.Errorf("got %d off (%v), past the cap that the held invoice filled", answer.Value.DiscountTotal, err)
	}
	if len(h.decided) > 0 {
		t.Error("an invoice was decided twice")
	}
	h.wantRedemptions(1)
}

func TestAFailedAppendFailsAllThatWasDecidedOnIt(t *testing.T) {
	h := holdInvoice(discounting(t, testkit.NewStore(t), `{"redemptions": 1}`), "first")
	repeat, refused, other := h.decide(billOf("first", 1)), h.decide(billOf("first", 2)), h.decide(billOf("other", 1))
	h.release <- errInjected
	_, err := h.first()
	wantCode(t, err, domain.Unavailable)
	_, err = repeat()
	wantCode(t, err, domain.Unavailable)
	_, err = refused()
	wantCode(t, err, domain.Unavailable)
	_, err = other()
	wantCode(t, err, domain.Unavailable)

	h.store.heal()
	answer, err := h.FinalizeInvoice(t.Context(), testkit.Admin, billOf("first", 2))
	if err != nil || !answer.Recorded || answer.Value.DiscountTotal != 200 {
		t.Errorf("got %+v and %d off (%v), as if the failed invoice existed", answer.Outcome, answer.Value.DiscountTotal, err)
	}
	h.wantRedemptions(1)
}

func TestAConflictHasBothBatchesDecidedAgainInOrder(t *testing.T) {
	store := testkit.NewStore(t)
	h := holdInvoice(discounting(t, store, `{"redemptions": 2}`), "first")
	second := h.decide(billOf("second", 1))
	wantCode(t, startNode(t, store).finalize("rival"), "")
	h.release <- nil
	if answer, err := h.first(); err != nil || answer.Value.DiscountTotal != 100 {
		t.Errorf("the first got %d off (%v), want the last redemption", answer.Value.DiscountTotal, err)
	}
	if answer, err := second(); err != nil || answer.Value.DiscountTotal != 0 {
		t.Errorf("the second got %d off (%v), want none", answer.Value.DiscountTotal, err)
	}
	h.wantRedemptions(2)
}
