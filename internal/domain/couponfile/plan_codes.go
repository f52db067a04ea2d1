package couponfile

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// mostMentioned is how many of one coupon's unlisted codes are named. The others are counted.
const mostMentioned = 20

// codes plans the codes of one entry. The coupon has the file's definition, and no id if it is new.
func (p *planner) codes(place string, entry FileCoupon, coupon domain.Coupon) {
	singles := singleCodesByText(p.ledger, coupon.ID)
	for _, wanted := range entry.codes(place) {
		old, known := singles[wanted.Code.Key()]
		if delete(singles, wanted.Code.Key()); !known {
			old, known = batchCode(p.ledger, coupon.ID, wanted.Code)
		}
		if known {
			p.knownCode(wanted, old, coupon)
		} else {
			p.newCode(wanted, coupon)
		}
	}
	p.unlistedCodes(coupon.Reference, singles)
}

func (p *planner) newCode(wanted placedCode, coupon domain.Coupon) {
	item := FileItem{coupon.Reference, wanted.Code}
	p.change(Create, item, append(fields{}.changesTo(fieldsOf(wanted.CodeLimitsRequest)), FieldChange{Field: "active", To: strconv.FormatBool(wanted.active())}))
	request := domain.CodeRequest{Coupon: cmp.Or(coupon.ID, coupon.Reference), Code: wanted.Code, CodeLimitsRequest: wanted.CodeLimitsRequest}
	if !wanted.active() {
		p.add(stepOf(addingInactiveCodes, usecase.CreateInactiveCode, request).at(wanted.place, "code"))
		return
	}
	p.add(stepOf(settingCodes, usecase.CreateCode, request).at(wanted.place, "code"))
	if last, used := p.ledger.CodeByText(wanted.Code); used && !last.Active && !last.Withdrawn && !p.ledger.TurnedOffByFile(last.ID) {
		other, _ := p.ledger.Coupon(last.CouponID)
		p.note(item, "is new, but has the text of a code that a person deactivated on the coupon %q", other.Reference)
	}
}

func (p *planner) knownCode(wanted placedCode, old domain.PromotionCode, coupon domain.Coupon) {
	item := FileItem{coupon.Reference, old.Code}
	limits := p.limitsFor(wanted.FileCode, old.CodeLimits, coupon.CouponDefinition)
	changes := fieldsOf(limitsAsWritten(old.CodeLimits, p.zone)).changesTo(fieldsOf(limitsAsWritten(limits, p.zone)))
	if len(changes) > 0 {
		p.add(stepOf(settingCodes, usecase.EditCode, usecase.About(old.ID, old.PatchTo(limits))).at(wanted.place, "code"))
	}
	switch active := wanted.active(); {
	case active == old.Active:
	case active && !p.mayActivate(old.ID):
		p.note(item, "stays inactive, because a person deactivated it; --reactivate overrules that")
	default:
		changes = append(changes, activeChange(active))
		step := stepOf(turningOff, usecase.SwitchCode, usecase.About(old.ID, active)).at(wanted.place, "code")
		if active {
			step.stage = activating
		}
		if active && !p.Reactivate {
			step = step.ifStillOffByFile(old.ID)
		}
		p.add(step)
	}
	p.change(Change, item, changes)
}

// limitsFor returns the limits that a code gets. It keeps a limit that is looser than the coupon's if the file
// has what an export writes for that limit. See [within].
func (p *planner) limitsFor(wanted FileCode, old domain.CodeLimits, coupon domain.CouponDefinition) domain.CodeLimits {
	limits := domain.CodeLimits{
		MaxAttachments: wanted.MaxAttachments, CustomerID: domain.NullString(wanted.CustomerID),
		Validity: domain.Validity{StartsAt: wanted.StartsAt.Start(p.zone), ExpiresAt: wanted.ExpiresAt.End(p.zone)},
	}
	differing := within(old, coupon).PatchTo(limits)
	if !differing.MaxAttachments.Given {
		limits.MaxAttachments = old.MaxAttachments
	}
	if !differing.StartsAt.Given {
		limits.StartsAt = old.StartsAt
	}
	if !differing.ExpiresAt.Given {
		limits.ExpiresAt = old.ExpiresAt
	}
	return limits
}

// unlistedCodes prunes or mentions the codes of a coupon that the file does not have.
func (p *planner) unlistedCodes(reference string, codes map[string]domain.PromotionCode) {
	left := 0
	for _, key := range slices.Sorted(maps.Keys(codes)) {
		code := codes[key]
		item := FileItem{reference, code.Code}
		if code.Active && p.Prune {
			p.change(Prune, item, []FieldChange{activeChange(false)})
			p.add(stepOf(turningOff, usecase.SwitchCode, usecase.About(code.ID, false)))
			continue
		}
		switch left++; {
		case left > mostMentioned:
		case code.Active:
			p.note(item, "is not in the file, and is left alone; --prune deactivates it")
		default:
			p.note(item, "is not in the file, and stays inactive")
		}
	}
	if left > mostMentioned {
		p.note(FileItem{Coupon: reference}, "has more codes that are not in the file and are left alone: %d", left-mostMentioned)
	}
}

func activeChange(to bool) FieldChange {
	return FieldChange{"active", strconv.FormatBool(!to), strconv.FormatBool(to)}
}
