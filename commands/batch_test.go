package commands_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
)

func TestWaitingCommandsShareOneAppendAndSeeEachOther(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{"redemptions": 7}`)
	release, appends := n.hold()
	var waits []func() error
	for i := range 20 {
		waits = append(waits, n.BeginFinalize(t.Context(), testkit.Admin, billOf(fmt.Sprint(i%10), 1)))
	}
	release()
	for _, wait := range waits {
		wantCode(t, wait(), "")
	}
	if got := <-appends; got != 10+7 || len(appends) > 0 {
		t.Errorf("the first append held %d events and %d followed; want 10 invoices and 7 redemptions in one", got, len(appends))
	}
}

func TestNothingIsAnsweredOrVisibleBeforeItIsDurable(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	before := n.Position()
	release, _ := n.hold()
	defer release()
	// These return although the writer is stuck, so reads do not queue behind it either.
	settings, err := n.Settings(t.Context(), testkit.Admin)
	wantCode(t, err, "")
	quote, err := n.Quote(t.Context(), testkit.Admin, domain.QuoteRequest(billOf("q", 1)))
	if err != nil || settings.Position != before || quote.Value.DiscountTotal != 100 {
		t.Errorf("got position %d and a quote of %d off (%v); want %d and 100", settings.Position, quote.Value.DiscountTotal, err, before)
	}
}

func TestOneCommandsTroubleSparesItsBatch(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	release, _ := n.hold()
	abandoned, abandon := context.WithCancel(t.Context())
	first := n.BeginFinalize(t.Context(), testkit.Admin, billOf("first", 1))
	refused := n.BeginFinalize(t.Context(), testkit.Admin, billOf("first", 2))
	canceled := n.BeginFinalize(abandoned, testkit.Admin, billOf("canceled", 1))
	panicked := n.queue(func() error { return n.Panic(t.Context(), testkit.Admin) })
	last := n.BeginFinalize(t.Context(), testkit.Admin, billOf("last", 1))
	abandon()
	release()

	wantCode(t, first(), "")
	wantCode(t, refused(), domain.InvoiceConflict)
	wantCode(t, last(), "")
	if err := canceled(); !errors.Is(err, context.Canceled) {
		t.Errorf("the abandoned command got %v", err)
	}
	if err := <-panicked; err == nil || !strings.Contains(err.Error(), "on purpose") {
		t.Errorf("the panicking command got %v", err)
	}
	if settings, _ := n.Settings(t.Context(), testkit.Admin); settings.Value.Stacking != domain.Compound {
		t.Error("the panicking command left its change behind")
	}
	n.wantRedemptions(2)
}

func TestLargeCommandsAreSplitOverAppendsOrRefusedByName(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	release, appends := n.hold()
	huge := billOf("huge", 2000)
	for i := range huge.Lines {
		huge.Lines[i].Product = strings.Repeat("p", 250)
	}
	waits := []func() error{
		n.BeginFinalize(t.Context(), testkit.Admin, billOf("a", 2000)),
		n.BeginFinalize(t.Context(), testkit.Admin, huge),
		n.BeginFinalize(t.Context(), testkit.Admin, billOf("b", 2000)),
	}
	release()
	for i, want := range []domain.RefusalCode{"", domain.TooLarge, ""} {
		wantCode(t, waits[i](), want)
	}
	if len(appends) != 2 {
		t.Errorf("got %d appends, want one for each invoice that fits", len(appends))
	}
	n.wantRedemptions(2)
}

func TestAFullQueueShedsAndThenRecovers(t *testing.T) {
	n := discounting(t, testkit.NewStore(t), `{}`)
	release, _ := n.hold()
	abandoned, abandon := context.WithCancel(t.Context())
	testkit.Eventually(t, "the next batch and the queue to fill", func() bool {
		for range commands.MostWaiting - n.QueueDepth() {
			n.BeginFinalize(abandoned, testkit.Admin, billOf("queued", 1))
		}
		return n.QueueDepth() == commands.MostWaiting
	})
	wantCode(t, n.finalize("shed"), domain.Unavailable)
	abandon()
	release()
	testkit.Eventually(t, "the queue to drain", func() bool { return n.QueueDepth() == 0 })
	wantCode(t, n.finalize("shed"), "")
	n.wantRedemptions(1)
}
