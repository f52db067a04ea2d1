package domain

import "slices"

// A Preview is a quote that may use coupons and codes before their launch.
type Preview struct {
	Invoice
	// Unlaunched names the coupons and codes that a real invoice would be refused for today, such as "coupon SPRING".
	Unlaunched []string
	// Explanation is left empty by [PreviewInvoice], and filled in by the service.
	Explanation Explanation
}

// PreviewInvoice is [Quote] as if every draft were active, and every coupon and
// code had started. All other checks hold.
func PreviewInvoice(s State, env Env, r QuoteRequest) (Preview, error) {
	invoice, err := Quote(launchedState{Full(s)}, env, r)
	if err != nil {
		return Preview{}, err
	}
	preview := Preview{Invoice: invoice}
	for _, oneOff := range r.OneOffs {
		g, err := oneOff.find(s)
		if err == nil && (g.coupon.Status == Draft || g.coupon.StartsAt.After(env.Now) || g.code.StartsAt.After(env.Now)) {
			preview.Unlaunched = append(preview.Unlaunched, g.name())
		}
	}
	return preview, nil
}

// A launchedState shows drafts as active, and coupons and codes without their start.
type launchedState struct{ FullState }

func (s launchedState) Coupon(id string) (Coupon, bool) { return launched(s.FullState.Coupon(id)) }

func (s launchedState) CouponByReference(reference string) (Coupon, bool) {
	return launched(s.FullState.CouponByReference(reference))
}

func (s launchedState) CodeByText(text Code) (PromotionCode, bool) {
	code, found := s.FullState.CodeByText(text)
	code.StartsAt = NullTime{}
	return code, found
}

func (s launchedState) CodesLike(typed string) []PromotionCode {
	codes := slices.Clone(s.FullState.CodesLike(typed))
	for i := range codes {
		codes[i].StartsAt = NullTime{}
	}
	return codes
}

func launched(coupon Coupon, found bool) (Coupon, bool) {
	if coupon.StartsAt = (NullTime{}); coupon.Status == Draft {
		coupon.Status = Active
	}
	return coupon, found
}
