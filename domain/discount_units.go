package domain

import (
	"github.com/shopspring/decimal"

	"github.com/couponry/couponry/domain/internal/phrase"
	"github.com/couponry/couponry/domain/internal/pricing"
	"github.com/couponry/couponry/domain/internal/value"
)

// spendUnits takes units from the discount's balance of units, if it has one. It gives them back if times is -1.
func (d *Discount) spendUnits(times int64, units Decimal) {
	if !d.UnitBalance.IsZero() {
		d.UnitBalance = value.DecimalOf(value.Exact(d.UnitBalance).Sub(value.Exact(units).Mul(decimal.NewFromInt(times))))
	}
}

func (d Discount) outOfUnits() bool { return d.UnitBalance == value.Zero }

// unitsCredited is what a credit gives back to the balance of units that a step drew on.
// It is absent for other kinds.
func unitsCredited(step Step, shares []shareCredit) Decimal {
	if step.UnitBalance.IsZero() {
		return Decimal{}
	}
	var sum decimal.Decimal
	for _, share := range shares {
		sum = sum.Add(pricing.UnitsReversed(step, share.line, share.stood, share.back))
	}
	return value.DecimalOf(sum)
}

// worth names an amount of a discount, and the units of a balance that it stands for if there are any.
func worth(amount Amount, c Currency, units Decimal) Phrase {
	if units.IsZero() {
		return phrase.Money(amount, c)
	}
	return phrase.Of("%s (%s)", phrase.Money(amount, c), phrase.Counted(units.String(), "unit"))
}
