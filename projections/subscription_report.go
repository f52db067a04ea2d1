package projections

import "github.com/couponry/couponry/domain"

// A SubscriptionReport is one page of subscriptions, and the totals of all pages.
type SubscriptionReport struct {
	Page[domain.Subscription]
	Totals map[domain.Currency]SalesTotal `json:"totals" doc:"Of the subscriptions that have an offering, on every page."`
}

// A SalesTotal sums the subscriptions sold in one currency.
type SalesTotal struct {
	Subscriptions int64        `json:"subscriptions"`
	OriginalPrice domain.Total `json:"original_price"`
	PurchasePrice domain.Total `json:"purchase_price"`
}

// SubscriptionReport reports on the subscriptions that the actor may see.
func (s *Snapshot) SubscriptionReport(actor domain.Actor, q SubscriptionQuery) (SubscriptionReport, error) {
	where, err := s.subscriptionFilter(actor, q)
	if err != nil {
		return SubscriptionReport{}, err
	}
	report := SubscriptionReport{Totals: map[domain.Currency]SalesTotal{}}
	var (
		currency           string
		count              int64
		original, purchase sum
	)
	// Prices are summed in two parts, as a Total is, so that SQLite cannot overflow.
	s.scan(`SELECT price_currency, count(*),
			sum(original_price / 1000000000), sum(original_price % 1000000000),
			sum(purchase_price / 1000000000), sum(purchase_price % 1000000000)
		FROM subscriptions`+where.sql()+` AND price_currency IS NOT NULL GROUP BY price_currency`, where.args,
		[]any{&currency, &count, &original.billions, &original.units, &purchase.billions, &purchase.units},
		func() bool {
			report.Totals[s.currency(currency)] = SalesTotal{count, original.total(), purchase.total()}
			return true
		})
	report.Page, err = list(s.subscriptions, where, q.Paging, asIs)
	return report, err
}
