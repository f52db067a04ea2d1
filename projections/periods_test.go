package projections

import (
	"errors"
	"testing"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

func TestARenewalDoesNotSearchTheCountedPeriods(t *testing.T) {
	t.Parallel()
	const start, end = 30, 60
	for _, subscriptionID := range []string{"", "sub"} {
		tx := emptyViews(t).Begin()
		scope := domain.PeriodScope{CouponID: "cpn", CustomerID: "cus", SubscriptionID: subscriptionID}
		for _, end := range []domain.Date{end, start} { // the earlier period is billed late
			tx.putPeriod(domain.CountedPeriod{PeriodID: domain.PeriodID{PeriodScope: scope, End: end, DiscountID: "dsc"}, Start: end - 30, Redemptions: 1})
		}
		if found := tx.CountedPeriods(scope, end-1); len(found) != 1 || tx.CountedPeriod(found[0].PeriodID).Start != start {
			t.Errorf("an invoice for the last day finds %+v", found)
		}

		tx.db.Withhold(func(space *tables.Space) error {
			if space == countedPeriods.Space {
				return errors.New("the periods were searched")
			}
			return nil
		})
		next := domain.PeriodID{PeriodScope: scope, End: end + 30, DiscountID: "dsc"}
		if len(tx.CountedPeriods(scope, end)) > 0 || tx.CountedPeriod(next).Redemptions > 0 || tx.Err() != nil {
			t.Errorf("a renewal found a period, or failed with %v", tx.Err())
		}
		tx.Rollback()
	}
}
