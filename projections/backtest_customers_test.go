package projections

import (
	"testing"

	"github.com/couponry/couponry/domain"
)

func TestABacktestKeepsItsCustomersWhetherTheyAreSmallOrLarge(t *testing.T) {
	euro, err := domain.ParseCurrency("EUR")
	must(t, err)
	customers := newBacktestCustomers()
	for round := range 40 {
		for id, growth := range map[string]int{"small": 1, "large": 500} {
			must(t, customers.update(id, func(c *domain.BacktestCustomer) {
				if len(c.Currencies) != round*growth || c.Attachments != int64(round) {
					t.Fatalf("in round %d, the %s customer has %d currencies and %d attachments", round, id, len(c.Currencies), c.Attachments)
				}
				c.Attachments++
				for range growth {
					c.Currencies = append(c.Currencies, euro)
				}
			}))
		}
	}
	if len(customers.packed) != 1 || customers.large["large"] == nil {
		t.Errorf("%d customers are packed, and %d are not", len(customers.packed), len(customers.large))
	}
}
