package domain

// An OfferType is a way of taking money off.
type OfferType string

// The offer types.
const (
	PercentOff OfferType = "percent"
	AmountOff  OfferType = "amount"
	FreeUsage  OfferType = "usage"
)

// Options implements [Enum].
func (OfferType) Options() []string { return options(PercentOff, AmountOff, FreeUsage) }

// An Offer is what a coupon or a one-off discount takes off. Its type says
// which of the other fields it uses.
type Offer struct {
	Type       OfferType `json:"type"`
	Percent    Percent   `json:"percent,omitzero" doc:"For percent: above 0, up to 100."`
	MaxAmounts Amounts   `json:"max_amounts,omitempty" doc:"For percent: the most to take off one invoice, per currency."`
	Amounts    Amounts   `json:"amounts,omitempty" doc:"For amount: the sum to take off, per currency."`
	CarryOver  bool      `json:"carry_over,omitzero" doc:"For amount: the sum is one balance that lasts until spent."`
	Quantity   Decimal   `json:"quantity,omitzero" doc:"For usage: the free units on each invoice."`
}

func (o Offer) validate(p *Problems) {
	requireOption(p, "type", o.Type)
	switch o.Type {
	case PercentOff:
		if o.Percent.IsZero() {
			p.Add("percent", "is required")
		}
		p.amounts("max_amounts", o.MaxAmounts, 1)
	case AmountOff:
		if len(o.Amounts) == 0 {
			p.Add("amounts", `is required, as in {"EUR": 1000}`)
		}
		p.amounts("amounts", o.Amounts, 1)
	case FreeUsage:
		if !o.Quantity.positive() {
			p.Add("quantity", "is required and must be above 0")
		}
	default:
		return
	}
	onlyFor(p, "percent", !o.Percent.IsZero(), o.Type, PercentOff)
	onlyFor(p, "max_amounts", len(o.MaxAmounts) > 0, o.Type, PercentOff)
	onlyFor(p, "amounts", len(o.Amounts) > 0, o.Type, AmountOff)
	onlyFor(p, "carry_over", o.CarryOver, o.Type, AmountOff)
	onlyFor(p, "quantity", !o.Quantity.IsZero(), o.Type, FreeUsage)
}

// onlyFor notes a field that is given and belongs to another type, which would ignore it.
func onlyFor[T ~string](p *Problems, field string, given bool, actual, owner T) {
	if given && actual != owner {
		p.Add(field, "belongs to type %s, not %s", owner, actual)
	}
}
