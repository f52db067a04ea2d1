package projections

import (
	"cmp"
	"slices"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/keys"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	// countedPeriods is ordered by scope and then by end, so an invoice reads only
	// the periods from its own on, however many came before.
	countedPeriods = tables.New("counted_periods", tables.AsPacked[countedPeriod](), tables.RememberNone)
	// latestEnds has the latest end of any period that a subscription has had, or a customer without one. A renewal
	// starts there or later, so it need not search the store for its periods.
	latestEnds = tables.New("latest_period_ends", tables.AsPacked[domain.Date](), tables.RememberMany)
)

func latestEndKey(scope domain.PeriodScope) string {
	return ownerID(domain.Target{CustomerID: scope.CustomerID, SubscriptionID: domain.NullString(scope.SubscriptionID)}.Owner())
}

func (s *Snapshot) latestEnd(scope domain.PeriodScope) domain.Date {
	return latestEnds.Value(s.db, latestEndKey(scope))
}

// A countedPeriod is what its key does not say of a [domain.CountedPeriod].
type countedPeriod struct {
	Start            domain.Date
	Redemptions      int64
	Spent            domain.Amounts
	Units            domain.Decimal
	NewCycles        []domain.NewCycle
	CreditedInvoices []string
}

func (p countedPeriod) named(id domain.PeriodID) domain.CountedPeriod {
	return domain.CountedPeriod{
		PeriodID: id, Start: p.Start, Redemptions: p.Redemptions, Spent: p.Spent, Units: p.Units, NewCycles: p.NewCycles, CreditedInvoices: p.CreditedInvoices,
	}
}

func scopeKey(scope domain.PeriodScope) string {
	return keys.Text(scope.CouponID, scope.CustomerID, scope.SubscriptionID)
}

// periodKey leaves the customer out for the discount of a subscription or an add-on. Its periods
// are then the same whether its customer, its payer or a later customer is invoiced.
func (s *Snapshot) periodKey(id domain.PeriodID) string {
	if id.SubscriptionID != "" && discountRows.Value(s.db, id.DiscountID).SubscriptionID != "" {
		id.CustomerID = ""
	}
	return scopeKey(id.PeriodScope) + keys.Number(int64(id.End)) + keys.Number(id.Serial) + id.DiscountID
}

func (s *Snapshot) foldPeriods(event domain.Event) {
	if e, ok := event.(domain.DiscountApplied); ok && e.MovedFrom != nil {
		s.movePeriods(e.Discount)
	}
	for _, p := range domain.EvolvePeriods(event, s.CountedPeriod) {
		if p.Redemptions == 0 {
			countedPeriods.Delete(s.db, s.periodKey(p.PeriodID))
		} else {
			s.putPeriod(p)
		}
	}
}

func (s *Snapshot) putPeriod(p domain.CountedPeriod) {
	countedPeriods.Put(s.db, s.periodKey(p.PeriodID), countedPeriod{p.Start, p.Redemptions, p.Spent, p.Units, p.NewCycles, p.CreditedInvoices})
	if p.End > s.latestEnd(p.PeriodScope) {
		latestEnds.Put(s.db, latestEndKey(p.PeriodScope), p.End)
	}
}

// movePeriods gives a new discount the periods of the discount that it was moved from.
func (s *Snapshot) movePeriods(d domain.Discount) {
	old := domain.DiscountRef{DiscountID: d.MovedFrom.DiscountID, Origin: domain.Origin{CouponID: d.MovedFrom.CouponID}, Target: d.Target}
	for _, p := range s.PeriodsOf(old) {
		countedPeriods.Delete(s.db, s.periodKey(p.PeriodID))
		p.CouponID, p.DiscountID = d.CouponID, d.ID
		s.putPeriod(p)
	}
}

// PeriodsOf lists the periods that a discount has counted. A customer's discount counts them on each of the customer's subscriptions.
func (s *Snapshot) PeriodsOf(d domain.DiscountRef) (periods []domain.CountedPeriod) {
	scope := domain.PeriodScope{CouponID: d.CouponID, SubscriptionID: string(d.SubscriptionID)} // see periodKey
	span := keys.Span{Prefix: scopeKey(scope)}
	if d.SubscriptionID == "" {
		scope.CustomerID, span.Prefix = d.CustomerID, keys.Text(d.CouponID, d.CustomerID)
	}
	for key, row := range countedPeriods.Scan(s.db, span) {
		if d.SubscriptionID == "" {
			scope.SubscriptionID, key = keys.CutText(key)
		}
		if id := periodIDOf(scope, key); id.DiscountID == d.DiscountID {
			periods = append(periods, row.named(id))
		}
	}
	return periods
}

// periodIDOf reads the part of a period's key that follows its scope.
func periodIDOf(scope domain.PeriodScope, key string) domain.PeriodID {
	end, rest := keys.CutNumber(key)
	serial, discountID := keys.CutNumber(rest)
	return domain.PeriodID{PeriodScope: scope, End: domain.Date(end), DiscountID: discountID, Serial: serial}
}

// CountedPeriod implements [domain.FullState].
func (s *Snapshot) CountedPeriod(id domain.PeriodID) domain.CountedPeriod {
	if id.End > s.latestEnd(id.PeriodScope) {
		return domain.CountedPeriod{}
	}
	if row, found := countedPeriods.Get(s.db, s.periodKey(id)); found {
		return row.named(id)
	}
	return domain.CountedPeriod{}
}

// CountedPeriods implements [domain.FullState].
func (s *Snapshot) CountedPeriods(scope domain.PeriodScope, from domain.Date) []domain.CountedPeriod {
	if from >= s.latestEnd(scope) {
		return nil
	}
	periods := s.periodsUnder(scopeKey(scope), scope, from)
	if scope.SubscriptionID == "" || scope.CustomerID == "" {
		return periods
	}
	periods = append(periods, s.periodsUnder(scopeKey(domain.PeriodScope{CouponID: scope.CouponID, SubscriptionID: scope.SubscriptionID}), scope, from)...)
	slices.SortFunc(periods, func(a, b domain.CountedPeriod) int {
		return cmp.Or(cmp.Compare(a.End, b.End), cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.DiscountID, b.DiscountID))
	})
	return periods
}

func (s *Snapshot) periodsUnder(prefix string, scope domain.PeriodScope, from domain.Date) (periods []domain.CountedPeriod) {
	for key, row := range countedPeriods.Scan(s.db, keys.Span{Prefix: prefix, From: keys.Number(int64(from) + 1)}) {
		periods = append(periods, row.named(periodIDOf(scope, key)))
	}
	return periods
}
