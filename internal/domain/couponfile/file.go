// Package couponfile keeps a ledger's coupons and a file of them alike. [Export] describes a ledger as a
// file. [Prepare] works out the commands that make a ledger match a file, and tries them all on a copy.
package couponfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/couponry/couponry/domain"
)

// RequestIDPrefix starts the request id of every event that applying a file records. That
// is how a file's deactivations are told from a person's, so it must never change.
const RequestIDPrefix = "couponry-apply:"

// A Ledger is a state with the look-ups that files need.
type Ledger interface {
	domain.FullState
	UnarchivedCoupons() []domain.Coupon
	// SingleCodes lists a coupon's codes that were created one by one, oldest first.
	SingleCodes(couponID string) []domain.PromotionCode
	// TurnedOffByFile and TurnedOffByPerson tell who last changed the status of a coupon or a code that is off.
	TurnedOffByFile(id string) bool
	TurnedOffByPerson(id string) bool
	ActivePromotions() []domain.Coupon
	PromotionsTaken(owner domain.Subject) (couponIDs []string)
}

// A CouponFile lists coupons as they should be.
type CouponFile struct {
	Coupons []FileCoupon `json:"coupons"`
}

// A FileCoupon is the body that creates a coupon, with the coupon's status and codes. Its reference identifies it.
type FileCoupon struct {
	domain.CouponRequest
	Status domain.CouponStatus `json:"status,omitzero" doc:"Without it, a new coupon is a draft, and another keeps its status."`
	Codes  []FileCode          `json:"codes,omitzero"`
}

// A FileCode is a promotion code of a [FileCoupon]. Its text identifies it.
type FileCode struct {
	Code domain.Code `json:"code"`
	domain.CodeLimitsRequest
	Active *bool `json:"active,omitzero" doc:"Defaults to true."`
}

// An ApplyRequest asks for the ledger to match a file.
type ApplyRequest struct {
	CouponFile
	Prune      bool `json:"prune,omitzero" doc:"Deactivate the coupons, and the codes created one by one, that the file does not list."`
	Reactivate bool `json:"reactivate,omitzero" doc:"Activate what the file lists as active, even if a person deactivated or stopped it."`
}

// status is empty if the file gives none.
func (c FileCoupon) status() domain.CouponStatus {
	if c.Activate {
		return cmp.Or(c.Status, domain.Active)
	}
	return c.Status
}

func (c FileCode) active() bool { return c.Active == nil || *c.Active }

// A placedCode is a code with its place in the file, such as "coupons[2].codes[0]".
type placedCode struct {
	FileCode
	place string
}

// codes lists the coupon's codes, with the one that a creation body may have of its own.
func (c FileCoupon) codes(place string) (codes []placedCode) {
	if !c.Code.IsZero() {
		codes = append(codes, placedCode{FileCode{Code: c.Code}, place})
	}
	for i, code := range c.Codes {
		codes = append(codes, placedCode{code, fmt.Sprintf("%s.codes[%d]", place, i)})
	}
	return codes
}

func couponPlace(index int) string { return fmt.Sprintf("coupons[%d]", index) }

// Validate names every field that is bad, whichever ledger the file is applied to.
func (f CouponFile) Validate() error {
	var p domain.Problems
	references, activeCodes := map[string]string{}, map[string]string{}
	for i, coupon := range f.Coupons {
		place := couponPlace(i)
		addRefusal(&p, place, "", coupon.Validate())
		if key := domain.ReferenceKey(coupon.Reference); key == "" {
			p.Add(place+".reference", "is required, because it says which of the ledger's coupons is meant")
		} else if first := claim(references, key, place); first != "" {
			p.Add(place+".reference", "%.80q repeats that of %s; letter case does not count", coupon.Reference, first)
		}
		if coupon.Status == domain.Deleted {
			p.Add(place+".status", "cannot be deleted; a file never deletes a coupon")
		} else if coupon.Activate && coupon.status() != domain.Active {
			p.Add(place+".activate", "contradicts the status %s", coupon.Status)
		}

		own := map[string]string{}
		for _, code := range coupon.codes(place) {
			addRefusal(&p, code.place, "", domain.CodeRequest{Coupon: "-", Code: code.Code, CodeLimitsRequest: code.CodeLimitsRequest}.Validate())
			first := claim(own, code.Code.Key(), code.place)
			if first == "" && code.active() {
				first = claim(activeCodes, code.Code.Key(), code.place)
			}
			if first != "" && !code.Code.IsZero() {
				p.Add(code.place+".code", "%s repeats that of %s; letter case does not count", code.Code, first)
			}
		}
	}
	return p.Err()
}

// claim notes the place that has a key. If an earlier place has it, claim returns that one.
func claim(places map[string]string, key, place string) (earlier string) {
	if earlier = places[key]; earlier == "" {
		places[key] = place
	}
	return earlier
}

// addRefusal notes the bad fields of a refusal under a place. A refusal that names no field is blamed on the given one.
func addRefusal(p *domain.Problems, place, blamed string, err error) {
	refusal, refused := errors.AsType[*domain.Refusal](err)
	switch {
	case refused && len(refusal.Fields) > 0:
		for _, problem := range refusal.Fields {
			p.Add(place+"."+problem.Field, "%s", problem.Message)
		}
	case err != nil:
		p.Add(strings.Join(slices.DeleteFunc([]string{place, blamed}, func(s string) bool { return s == "" }), "."), "is refused as %s", err.Error())
	}
}
