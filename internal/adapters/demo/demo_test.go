package demo_test

import (
	"slices"
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/app"
	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/adapters/demo"
	"github.com/couponry/couponry/projections"
)

func TestTheDemoHasSomethingOfEveryKind(t *testing.T) {
	end := time.Date(2028, time.March, 1, 0, 30, 0, 0, time.UTC)
	config := commands.Config{Store: testkit.NewStore(t), AdminKey: testkit.AdminKey}
	explanation, err := demo.Tell(t.Context(), app.Config{Service: config}, end)
	if err != nil {
		t.Fatal(err)
	}
	if steps := explanation.Steps; len(steps) != 4 || !steps[2].Applied || steps[3].Applied || explanation.FinalizedAt.After(end) {
		t.Errorf("want three discounts and a skipped one, in the past; got %+v", explanation)
	}

	config.Now = func() time.Time { return end }
	service := testkit.Start(t, config)
	highlights, err := service.Highlights(t.Context(), testkit.Admin)
	if err != nil || len(highlights.Value.Top) < 5 || len(highlights.Value.Warnings) < 3 {
		t.Errorf("got %d top coupons and %d warnings, %v", len(highlights.Value.Top), len(highlights.Value.Warnings), err)
	}
	spend, err := service.SpendReport(t.Context(), testkit.Admin, projections.SpendQuery{GroupBy: projections.ByDay})
	if err != nil || len(spend.Value.Totals) != 3 || spend.Value.Data[0].Day > "2027-11-01" {
		t.Errorf("want four months of spend in three currencies; got %v, %v", spend.Value.Totals, err)
	}

	for _, reference := range []string{"REFERRAL", "LOYAL-6", "ANNUAL", "SEATS", "NONPROFIT", "FOUNDER", "TEN-PLUS-TWO", "VOLUME", "SWITCH", "API-PACK"} {
		if coupon, err := service.Coupon(t.Context(), testkit.Admin, reference); err != nil || coupon.Value.Counts.Redemptions == 0 {
			t.Errorf("%s was never redeemed: %v", reference, err)
		}
	}
	for reference, want := range map[string]int64{"NO-DOMAINS": 4, "STORAGE": 2, "REGIONAL": 4, "BUNDLE": 3, "STUDENTS": 3, "REFERENCE": 3} {
		if coupon, err := service.Coupon(t.Context(), testkit.Admin, reference); err != nil || coupon.Value.Counts.Redemptions != want {
			t.Errorf("%s was redeemed %d times, want %d: %v", reference, coupon.Value.Counts.Redemptions, want, err)
		}
	}
	if buyer, err := service.Account(t.Context(), testkit.Admin, "cus_northwind"); err != nil || len(buyer.Value.PaysFor) != 1 || len(buyer.Value.Transfers) != 1 {
		t.Errorf("want a customer who pays for one subscription and was given another; got %+v, %v", buyer.Value, err)
	}
	closings, err := service.Closings(t.Context(), testkit.Admin, projections.Paging{NewestFirst: true})
	if got := closings.Value.Data; err != nil || len(got) < 2 || got[0].Through.String() != "2028-01-31" || len(got[0].Totals) != 3 {
		t.Errorf("want January closed in three currencies and February open; got %+v, %v", got, err)
	}
	notes, err := service.CreditNotes(t.Context(), testkit.Admin, projections.CreditNoteQuery{})
	if err != nil || !slices.ContainsFunc(notes.Value.Data, func(note domain.CreditNote) bool { return note.DiscountTotal > 0 }) {
		t.Errorf("no refund reverses a discount: %v", err)
	}
	invoices, err := service.Invoices(t.Context(), testkit.Admin, projections.InvoiceQuery{Paging: projections.Paging{Limit: new(int64(projections.MaxPageSize))}})
	if err != nil {
		t.Fatal(err)
	}
	var upgrades, downgrades int
	for _, invoice := range invoices.Value.Data {
		switch {
		case invoice.BillingPeriod == nil:
			t.Errorf("%s has no billing period", invoice.ID)
		case len(invoice.Reversed()) > 0 && invoice.Subtotal > 0:
			upgrades++
		case len(invoice.Reversed()) > 0:
			downgrades++
		}
	}
	if upgrades == 0 || downgrades == 0 {
		t.Errorf("%d upgrades and %d downgrades reverse a discount", upgrades, downgrades)
	}
}
