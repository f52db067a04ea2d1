package projections

import "github.com/couponry/couponry/domain"

// Each subscription to an offering adds to one row. partner and coupon_code are
// as in the table of subscriptions, so that one filter serves both.
var salesSchema = []string{`CREATE TABLE sales (
	partner TEXT NOT NULL, coupon_code TEXT NOT NULL, currency TEXT NOT NULL, subscriptions INTEGER NOT NULL,
	original_billions INTEGER NOT NULL, original_units INTEGER NOT NULL, purchase_billions INTEGER NOT NULL, purchase_units INTEGER NOT NULL,
	PRIMARY KEY (partner, coupon_code, currency)) WITHOUT ROWID`}

// salesView keeps totals of what subscriptions were sold for.
type salesView struct {
	sales *pending[salesKey, salesChange]
}

type salesKey struct {
	partner, couponCode string
	currency            domain.Currency
}

type salesChange struct {
	subscriptions      int64
	original, purchase sum
}

func (s *Snapshot) openSales() {
	s.sales = newPending(s, func(k salesKey, c salesChange) {
		s.exec(`INSERT INTO sales VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET subscriptions = subscriptions + excluded.subscriptions,
			original_billions = original_billions + excluded.original_billions, original_units = original_units + excluded.original_units,
			purchase_billions = purchase_billions + excluded.purchase_billions, purchase_units = purchase_units + excluded.purchase_units`,
			k.partner, k.couponCode, k.currency.String(), c.subscriptions, c.original.billions, c.original.units, c.purchase.billions, c.purchase.units)
	})
}

func (s *Snapshot) foldSales(event domain.Event) {
	sub, created := event.(domain.SubscriptionCreated)
	if !created || sub.OfferingID == "" {
		return
	}
	change := s.sales.at(salesKey{string(sub.Partner), domain.CodeKey(sub.CouponCode), *sub.Currency})
	change.subscriptions++
	change.original.add(*sub.OriginalPrice, +1)
	change.purchase.add(*sub.PurchasePrice, +1)
}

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
	// The running totals know no dates and no customers. For those, each subscription stands in for a row of them.
	totals := "sales"
	if q.CustomerID != "" || q.DateRange != (DateRange{}) {
		totals = `(SELECT *, price_currency AS currency, 1 AS subscriptions,
			original_price / 1000000000 AS original_billions, original_price % 1000000000 AS original_units,
			purchase_price / 1000000000 AS purchase_billions, purchase_price % 1000000000 AS purchase_units
			FROM subscriptions WHERE price_currency IS NOT NULL)`
	}
	report := SubscriptionReport{Totals: map[domain.Currency]SalesTotal{}}
	var (
		currency string
		c        salesChange
	)
	s.scan(`SELECT currency, sum(subscriptions), sum(original_billions), sum(original_units), sum(purchase_billions), sum(purchase_units)
		FROM `+totals+where.sql()+` GROUP BY currency`, where.args,
		[]any{&currency, &c.subscriptions, &c.original.billions, &c.original.units, &c.purchase.billions, &c.purchase.units},
		func() bool {
			report.Totals[s.currency(currency)] = SalesTotal{c.subscriptions, c.original.total(), c.purchase.total()}
			return true
		})
	report.Page, err = list(s.subscriptions, where, q.Paging, asIs)
	return report, err
}
