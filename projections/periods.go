package projections

import "github.com/couponry/couponry/domain"

// countedPeriods is ordered by scope and then by end, so an invoice reads only
// the periods from its own on, however many came before.
var countedPeriods = newTable("counted_periods", asPacked[countedPeriod](), rememberNone)

// A countedPeriod is what its key does not say of a [domain.CountedPeriod].
type countedPeriod struct {
	Start       domain.Date
	Redemptions int64
	Spent       domain.Amounts
	Units       domain.Decimal
}

func (p countedPeriod) named(id domain.PeriodID) domain.CountedPeriod {
	return domain.CountedPeriod{PeriodID: id, Start: p.Start, Redemptions: p.Redemptions, Spent: p.Spent, Units: p.Units}
}

func scopeKey(scope domain.PeriodScope) string {
	return textKey(scope.CouponID, scope.CustomerID, scope.SubscriptionID)
}

func periodKey(id domain.PeriodID) string {
	return scopeKey(id.PeriodScope) + numberKey(int64(id.End)) + id.DiscountID
}

func (s *Snapshot) foldPeriods(event domain.Event) {
	for _, p := range domain.EvolvePeriods(event, s.CountedPeriod) {
		if p.Redemptions == 0 {
			countedPeriods.delete(s, periodKey(p.PeriodID))
		} else {
			countedPeriods.put(s, periodKey(p.PeriodID), countedPeriod{p.Start, p.Redemptions, p.Spent, p.Units})
		}
	}
}

// CountedPeriod implements [domain.FullState].
func (s *Snapshot) CountedPeriod(id domain.PeriodID) domain.CountedPeriod {
	if row, found := countedPeriods.get(s, periodKey(id)); found {
		return row.named(id)
	}
	return domain.CountedPeriod{}
}

// CountedPeriods implements [domain.FullState].
func (s *Snapshot) CountedPeriods(scope domain.PeriodScope, from domain.Date) (periods []domain.CountedPeriod) {
	for key, row := range countedPeriods.scan(s, span{prefix: scopeKey(scope), from: numberKey(int64(from) + 1)}) {
		end, discountID := cutNumber(key)
		periods = append(periods, row.named(domain.PeriodID{PeriodScope: scope, End: domain.Date(end), DiscountID: discountID}))
	}
	return periods
}
