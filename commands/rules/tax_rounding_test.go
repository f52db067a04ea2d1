package rules

import "testing"

func TestTaxCanBeRoundedOnceForEachRate(t *testing.T) {
	l := newLedger(t)
	l.subscribed(percentOff(25))
	const perRate = `"tax_rounding": "per_rate"`
	two := items(item("a", 1000, `"tax_rate": 19`), item("b", 1000, `"tax_rate": "19.0"`))
	l.invoice(two).shows("tax_total=286")
	l.invoice(two, perRate).shows("tax_total=285 lines.#.tax=[143,142]")
	l.invoice(two, perRate, `"tax_inclusive": true`).shows("tax_total=239 lines.#.tax=[120,119] total=1500")
	l.invoice(items(item("a", -750, `"tax_rate": 19`), item("b", -750, `"tax_rate": 19`), item("c", -50, `"tax_rate": 7`)), perRate).shows("lines.#.tax=[-142,-143,-4]")
	l.refund("n1", "i2", part("b", 1000)).shows("tax_total=142")
	l.invoice(`"tax_rounding": "per_invoice"`).refused("invalid", "tax_rounding")
}
