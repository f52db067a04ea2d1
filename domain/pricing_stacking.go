package domain

import (
	"cmp"
	"slices"
)

// inOrder puts the candidates in the order in which they are taken.
func (s *pricer) inOrder(candidates []candidate) []candidate {
	if s.Stacking == MostSpecific {
		candidates = mostSpecific(candidates)
	}
	if slices.ContainsFunc(candidates, func(c candidate) bool { return c.terms.Goodwill }) {
		candidates = goodwillLast(candidates)
	}
	if named := s.StackingOrder.first(); named != "" {
		rank := func(c candidate) int {
			switch c.terms.Offer.Type {
			case FreeUsage:
				return 0
			case named:
				return 1
			default:
				return 2
			}
		}
		candidates = slices.SortedStableFunc(slices.Values(candidates), func(a, b candidate) int { return cmp.Compare(rank(a), rank(b)) })
	}
	return candidates
}

// goodwillLast moves goodwill behind the other candidates, so that it lessens none of them.
func goodwillLast(candidates []candidate) (ordered []candidate) {
	var goodwill []candidate
	for _, c := range candidates {
		if c.terms.Goodwill {
			goodwill = append(goodwill, c)
		} else {
			ordered = append(ordered, c)
		}
	}
	return append(ordered, goodwill...)
}

// mostSpecific puts the coupons first and marks those that lose. The candidates
// run from wide to narrow and from old to new, so the last coupon wins. If that
// is repeatable, its discounts take turns.
func mostSpecific(candidates []candidate) (ordered []candidate) {
	var onTheSpot []candidate
	for _, c := range candidates {
		if c.competes() {
			ordered = append(ordered, c)
		} else {
			onTheSpot = append(onTheSpot, c)
		}
	}
	for i, last := 0, len(ordered)-1; i < last; i++ {
		ordered[i].superseded = !ordered[last].terms.Repeatable || ordered[i].discount.CouponID != ordered[last].discount.CouponID
	}
	return append(ordered, onTheSpot...)
}

// tries lists the ways to price the invoice: with all the coupons that are not
// exclusive, if there are any, and then with each exclusive discount alone.
func (s *pricer) tries(candidates []candidate) (tries [][]candidate) {
	if s.Stacking == MostSpecific || !slices.ContainsFunc(candidates, func(c candidate) bool { return c.terms.Exclusive }) {
		return [][]candidate{candidates}
	}
	only := func(keep func(i int) bool) []candidate {
		try := slices.Clone(candidates)
		for i := range try {
			try[i].superseded = try[i].competes() && !keep(i)
		}
		return try
	}
	if slices.ContainsFunc(candidates, func(c candidate) bool { return c.competes() && !c.terms.Exclusive }) {
		tries = append(tries, only(func(i int) bool { return !candidates[i].terms.Exclusive }))
	}
	for alone, c := range candidates {
		if c.terms.Exclusive {
			tries = append(tries, only(func(i int) bool { return i == alone }))
		}
	}
	return tries
}
