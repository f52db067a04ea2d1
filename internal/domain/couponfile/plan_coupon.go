package couponfile

import (
	"cmp"
	"strconv"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/internal/domain/usecase"
)

// These are the reasons that a coupon's history gives for a change of status.
const (
	reasonListed = "Set by the file of coupons"
	reasonPruned = "Not in the file of coupons"
)

// coupon plans one entry of the file.
func (p *planner) coupon(place string, entry FileCoupon) {
	wanted := entry.Definition(p.zone)
	item := FileItem{Coupon: wanted.Reference}
	old, known := p.ledger.CouponByReference(wanted.Reference)
	if !known {
		p.newCoupon(place, entry, wanted)
		return
	}

	terms := termChanges(old.Terms, wanted.Terms)
	if old.Status == domain.Deleted {
		// Other terms show that the file was edited to replace the coupon.
		if len(terms) == 0 && p.ledger.TurnedOffByPerson(old.ID) && !p.Reactivate {
			p.note(item, "stays deleted, because a person had turned it off; --reactivate overrules that")
		} else {
			p.note(item, "was deleted, and is created again because the file lists it")
			p.newCoupon(place, entry, wanted)
		}
		return
	}
	if len(terms) > 0 && old.Status != domain.Draft {
		for _, c := range terms {
			p.problems.Add(place+"."+c.Field, "cannot change from %.200s to %.200s (%s): the coupon is %s, and only a draft's terms can change; give the new terms a new reference",
				cmp.Or(c.From, "nothing"), cmp.Or(c.To, "nothing"), domain.TermsFrozen, old.Status)
		}
		return
	}
	if len(terms) == 0 {
		wanted.Terms = old.Terms // they may be spelled differently
	}
	if old.Status == domain.Archived {
		p.archivedCoupon(place, item, old, entry.status())
		return
	}

	changes := fieldsOf(couponAsWritten(old.CouponDefinition, p.zone)).changesTo(fieldsOf(couponAsWritten(wanted, p.zone)))
	if len(changes) > 0 {
		p.add(stepOf(defining, usecase.EditCoupon, usecase.About(old.ID, old.PatchTo(wanted))).at(place, ""))
	}
	if status := p.statusFor(place, item, old, entry.status()); status != old.Status {
		changes = append(changes, statusChange(old.Status, status))
		p.move(place, old.ID, old.Status, status, wanted.Terms)
	}
	p.change(Change, item, changes)
	p.codes(place, entry, domain.Coupon{ID: old.ID, CouponDefinition: wanted})
}

// newCoupon makes a draft first, so that the coupon has all its codes by the time that it is active.
func (p *planner) newCoupon(place string, entry FileCoupon, wanted domain.CouponDefinition) {
	status := cmp.Or(entry.status(), domain.Draft)
	written := fieldsOf(couponAsWritten(wanted, p.zone))
	delete(written, "reference")
	p.change(Create, FileItem{Coupon: wanted.Reference}, append(fields{}.changesTo(written), FieldChange{Field: "status", To: strconv.Quote(string(status))}))
	p.add(stepOf(defining, usecase.CreateCoupon, wanted.Request()).at(place, ""))
	p.move(place, wanted.Reference, domain.Draft, status, wanted.Terms)
	p.codes(place, entry, domain.Coupon{CouponDefinition: wanted})
}

// archivedCoupon changes nothing, since nobody can attach the coupon again.
func (p *planner) archivedCoupon(place string, item FileItem, old domain.Coupon, wanted domain.CouponStatus) {
	switch {
	case wanted == domain.Archived:
	case wanted == domain.Active && p.mayActivate(old.ID):
		p.problems.Add(place+".status", "cannot be active, because the coupon is archived for good; give it a new reference")
	default:
		p.note(item, "is archived, and is left alone with its codes; take it out of the file")
	}
}

// statusFor returns the status that a coupon gets. If that is not the file's, it says why.
func (p *planner) statusFor(place string, item FileItem, old domain.Coupon, wanted domain.CouponStatus) domain.CouponStatus {
	switch {
	case wanted == old.Status, wanted == "" && old.Status == domain.Draft:
	case wanted == "":
		p.note(item, "stays %s, because the file gives it no status", old.Status)
	case wanted == domain.Draft:
		p.problems.Add(place+".status", "cannot be draft, because the coupon is %s and no step leads back; write status: %[1]s", old.Status)
	case old.Status == domain.Deprecated && wanted != domain.Archived:
		if p.ledger.TurnedOffByPerson(old.ID) && (wanted != domain.Active || !p.Reactivate) {
			p.note(item, "stays deprecated, because a person retired it for good; write status: deprecated")
		} else {
			p.problems.Add(place+".status", "cannot be %s, because the coupon is deprecated for good; give it a new reference", wanted)
		}
	case wanted == domain.Active && old.Status == domain.Inactive && !p.mayActivate(old.ID):
		done := "deactivated"
		if !old.StoppedAt.IsZero() {
			done = "stopped"
		}
		p.note(item, "stays inactive, because a person %s it; --reactivate overrules that", done)
	default:
		return wanted
	}
	return old.Status
}

// move adds the steps that lead a coupon from one status to another.
func (p *planner) move(place, name string, from, to domain.CouponStatus, terms domain.Terms) {
	towards := func(status domain.CouponStatus) usecase.On[string, domain.Transition] {
		return usecase.About(name, domain.Transition{To: status, Reason: reasonListed})
	}
	var step Step
	switch {
	case from == to:
		return
	case to == domain.Active:
		// Nobody may slip other terms into the draft between the plan and this step.
		step = stepOf(activating, usecase.MoveCoupon, usecase.About(name, domain.Transition{To: to, ExpectedTerms: terms.Digest()}))
		if from == domain.Inactive && !p.Reactivate {
			step = step.ifStillOffByFile(name)
		}
	case to == domain.Archived:
		if from == domain.Active {
			p.add(stepOf(turningOff, usecase.MoveCoupon, towards(domain.Inactive)).at(place, "status"))
		}
		step = stepOf(closing, usecase.MoveCoupon, towards(to))
	case from == domain.Draft:
		step = stepOf(closing, usecase.CloseDraft, towards(to))
	default:
		step = stepOf(turningOff, usecase.MoveCoupon, towards(to))
	}
	p.add(step.at(place, "status"))
}

// unlistedCoupon prunes or mentions a coupon that the file does not have.
func (p *planner) unlistedCoupon(coupon domain.Coupon) {
	item := FileItem{Coupon: coupon.Reference}
	switch {
	case coupon.Status != domain.Active:
		p.note(item, "is not in the file, and stays %s", coupon.Status)
	case !p.Prune:
		p.note(item, "is not in the file, and is left alone; --prune deactivates it")
	default:
		p.change(Prune, item, []FieldChange{statusChange(domain.Active, domain.Inactive)})
		p.add(stepOf(turningOff, usecase.MoveCoupon, usecase.About(coupon.ID, domain.Transition{To: domain.Inactive, Reason: reasonPruned})))
	}
	if p.Prune {
		p.unlistedCodes(coupon.Reference, singleCodesByText(p.ledger, coupon.ID))
	}
}

func statusChange(from, to domain.CouponStatus) FieldChange {
	return FieldChange{"status", strconv.Quote(string(from)), strconv.Quote(string(to))}
}
