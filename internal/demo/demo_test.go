package demo_test

import (
	"testing"
	"time"

	"github.com/couponry/couponry/adapters/testkit"
	"github.com/couponry/couponry/commands"
	"github.com/couponry/couponry/internal/demo"
	"github.com/couponry/couponry/projections"
)

func TestTheDemoHasSomethingOnEveryPartOfTheOverview(t *testing.T) {
	end := time.Date(2028, time.March, 1, 0, 30, 0, 0, time.UTC)
	config := commands.Config{Store: testkit.NewStore(t), Views: testkit.NewViews(t), AdminKey: testkit.AdminKey}
	explanation, err := demo.Tell(t.Context(), config, end)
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
}
