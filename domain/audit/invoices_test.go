package audit

import (
	"testing"

	"github.com/couponry/couponry/domain"
)

func TestEveryPricingVersionKeepsItsRules(t *testing.T) {
	for version := 1; version <= domain.PricingVersion; version++ {
		if pricingRules[version] == nil {
			t.Errorf("invoices of pricing version %d could no longer be verified", version)
		}
	}
}
