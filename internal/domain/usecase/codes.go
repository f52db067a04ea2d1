package usecase

import "github.com/couponry/couponry/domain"

// Reading promotion codes.
const (
	Code        = Read(domain.ReadBusinessData)
	Codes       = Read(domain.ReadBusinessData)
	SearchCodes = Read(domain.ReadBusinessData)
)

// CreateCode adds a promotion code to a coupon.
var CreateCode = declare(Write[domain.CodeRequest]{
	Name: "create_code", Needs: domain.RunCampaigns, Rule: domain.CreateCode,
	ReadBack: startsWith(func(c Recorded, e domain.CodeCreated) (none Reading[domain.CodeRequest]) {
		if len(eventsOf[domain.CodeSwitched](c)) > 0 {
			return none
		}
		return askedForCode(e)
	}),
})

func askedForCode(e domain.CodeCreated) Reading[domain.CodeRequest] {
	return asked(domain.CodeRequest{Coupon: e.CouponID, Code: e.Code, CodeLimitsRequest: e.Request()}, "creating code "+e.ID, e.ID)
}

// EditCode changes the limits of a promotion code.
var EditCode = declare(Write[On[string, domain.CodePatch]]{
	Name: "edit_code", Needs: domain.RunCampaigns,
	Rule: func(s domain.State, _ domain.Env, r On[string, domain.CodePatch]) (domain.Decision, error) {
		return domain.EditCode(s, r.Target, r.Body)
	},
	ReadBack: startsWith(func(c Recorded, e domain.CodeUpdated) Reading[On[string, domain.CodePatch]] {
		old, _ := c.Before.Code(e.CodeID)
		return asked(About(e.CodeID, old.PatchTo(e.CodeLimits)), "editing code "+e.CodeID)
	}),
})

// SwitchCode activates a promotion code if the body is true, and otherwise deactivates it.
var SwitchCode = declare(Write[On[string, bool]]{
	Name: "switch_code", Needs: domain.RunCampaigns,
	Rule: func(s domain.State, _ domain.Env, r On[string, bool]) (domain.Decision, error) {
		return domain.SwitchCode(s, r.Target, r.Body)
	},
	ReadBack: startsWith(func(_ Recorded, e domain.CodeSwitched) (none Reading[On[string, bool]]) {
		if e.Withdrawn {
			return none
		}
		return asked(About(e.CodeID, e.Active), "switching code "+e.CodeID)
	}),
})
