package usecase

import "github.com/couponry/couponry/domain"

// Working with a file of coupons. Applying one runs the use cases of coupons and codes, one for each change.
const (
	CouponFile      = Read(domain.ReadBusinessData)
	PlanCouponFile  = Read(domain.ReadBusinessData)
	ApplyCouponFile = Read(domain.RunCampaigns)
)

// CloseDraft makes a draft inactive or deprecated.
var CloseDraft = declare(Write[On[string, domain.Transition]]{
	Name: "close_draft", Needs: domain.RunCampaigns, Rule: on(domain.CloseDraft),
	ReadBack: startsWith(func(c Recorded, e domain.CouponStatusChanged) (none Reading[On[string, domain.Transition]]) {
		steps := eventsOf[domain.CouponStatusChanged](c)
		if e.Status == domain.Deleted || len(steps) < 2 {
			return none
		}
		r := domain.Transition{To: steps[1].Status, Reason: string(steps[1].Reason)}
		return asked(About(e.CouponID, r), "making the draft "+e.CouponID+" "+string(r.To))
	}),
})

// CreateInactiveCode adds a promotion code that nobody can use yet.
var CreateInactiveCode = declare(Write[domain.CodeRequest]{
	Name: "create_inactive_code", Needs: domain.RunCampaigns, Rule: domain.CreateInactiveCode,
	ReadBack: startsWith(func(c Recorded, e domain.CodeCreated) (none Reading[domain.CodeRequest]) {
		if len(eventsOf[domain.CodeSwitched](c)) == 0 {
			return none
		}
		return askedForCode(e)
	}),
})
