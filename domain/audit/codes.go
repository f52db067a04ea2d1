package audit

import (
	"cmp"
	"slices"

	"github.com/couponry/couponry/domain"
)

func creatingCode(e domain.CodeCreated) reading {
	r := domain.CodeRequest{Coupon: e.CouponID, Code: e.Code, CodeLimitsRequest: domain.CodeLimitsRequest{
		MaxAttachments: e.MaxAttachments, CustomerID: string(e.CustomerID),
		StartsAt: domain.At(e.StartsAt.Time), ExpiresAt: domain.At(e.ExpiresAt.Time),
	}}
	return reading{
		doing: "creating code " + e.ID, needs: domain.RunCampaigns, invalid: r.Validate(), ids: []string{e.ID},
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) { return domain.CreateCode(s, env, r) },
	}
}

// importingCodes stands for generating too, which records what an import of the same texts would.
func importingCodes(groups []domain.CodesCreated) reading {
	r := domain.ImportRequest{Coupon: groups[0].CouponID}
	var ids []string
	for _, group := range groups {
		for _, code := range group.Codes {
			ids = append(ids, code.ID)
			r.Rows = append(r.Rows, domain.CodeRow{
				Row: len(ids), Code: code.Code, MaxAttachments: group.MaxAttachments, CustomerID: string(group.CustomerID),
				StartsAt:  domain.SheetTime{Moment: domain.At(group.StartsAt.Time)},
				ExpiresAt: domain.SheetTime{Moment: domain.At(group.ExpiresAt.Time)},
			})
		}
	}
	invalid := r.Validate()
	if slices.ContainsFunc(r.Rows, func(row domain.CodeRow) bool { return row.Code.IsZero() }) {
		invalid = domain.InvalidField("code", "is required")
	}
	return reading{
		doing: "creating codes for coupon " + r.Coupon, needs: domain.RunCampaigns, invalid: invalid, ids: ids,
		decide: func(s domain.State, env domain.Env) (domain.Decision, error) {
			_, unplanned := domain.PlanImport(s, r, func(string, domain.Code) bool { return false })
			events, _, err := domain.ImportCodes(s, env, r.Coupon, r.Rows)
			return domain.Decision{Events: events}, cmp.Or(unplanned, err)
		},
	}
}

// editingCode gives only the limits that changed, since only those are held against the coupon's.
func editingCode(s domain.State, e domain.CodeUpdated) reading {
	old, _ := s.Code(e.CodeID)
	r := domain.CodePatch{
		MaxAttachments: setIf(difference(e.MaxAttachments, old.MaxAttachments) != "", e.MaxAttachments),
		CustomerID:     domain.Set(string(e.CustomerID)),
		StartsAt:       setIf(!e.StartsAt.Equal(old.StartsAt.Time), domain.At(e.StartsAt.Time)),
		ExpiresAt:      setIf(!e.ExpiresAt.Equal(old.ExpiresAt.Time), domain.At(e.ExpiresAt.Time)),
	}
	return reading{
		doing: "editing code " + e.CodeID, needs: domain.RunCampaigns, invalid: r.Validate(),
		decide: func(s domain.State, _ domain.Env) (domain.Decision, error) { return domain.EditCode(s, e.CodeID, r) },
	}
}

func switchingCode(e domain.CodeSwitched) reading {
	return reading{doing: "switching code " + e.CodeID, needs: domain.RunCampaigns, decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
		return domain.SwitchCode(s, e.CodeID, e.Active)
	}}
}

func withdrawingCodes(withdrawn []domain.CodeSwitched) reading {
	var ids []string
	for _, e := range withdrawn {
		if !slices.Contains(ids, e.CodeID) {
			ids = append(ids, e.CodeID)
		}
	}
	return reading{doing: "withdrawing codes", bySystem: true, decide: func(s domain.State, _ domain.Env) (domain.Decision, error) {
		return domain.WithdrawCodes(s, ids)
	}}
}
