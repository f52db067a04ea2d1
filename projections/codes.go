package projections

import "github.com/couponry/couponry/domain"

var codeSchema = []string{
	listedTable("promotion_codes", "coupon_id TEXT NOT NULL"),
	`CREATE INDEX promotion_codes_by_coupon ON promotion_codes (coupon_id)`,
	lookupTable("code_texts"),
}

type codeView struct {
	codes     *table[domain.PromotionCode]
	codeTexts *table[string] // the id of the code that was last active under each one
}

func (s *Snapshot) openCodes() {
	s.codes = newTable[domain.PromotionCode](s, "promotion_codes", rememberFew).
		withColumns(func(c domain.PromotionCode) []any { return []any{c.CouponID} }, "coupon_id")
	s.codeTexts = newTable[string](s, "code_texts", rememberFew)
}

func (s *Snapshot) foldCodes(event domain.Event) {
	switch e := event.(type) {
	case domain.CodeCreated:
		s.putCode(e.PromotionCode)
	case domain.CodesCreated:
		for created := range e.Each {
			s.putCode(created.PromotionCode)
		}
	case domain.CodeUpdated:
		s.putCode(s.codes.value(e.CodeID).Evolve(e))
	case domain.CodeSwitched:
		s.putCode(s.codes.value(e.CodeID).Evolve(e))
	}
}

func (s *Snapshot) putCode(code domain.PromotionCode) {
	s.codes.put(code.ID, code)
	if code.Active {
		s.codeTexts.put(code.Code.Key(), code.ID)
	}
}

// Code implements [domain.State].
func (s *Snapshot) Code(id string) (domain.PromotionCode, bool) { return s.codes.get(id) }

// CodeByText implements [domain.State].
func (s *Snapshot) CodeByText(text domain.Code) (domain.PromotionCode, bool) {
	return s.codes.get(s.codeTexts.value(text.Key()))
}

// CodeDetails is a promotion code with its use.
type CodeDetails struct {
	domain.PromotionCode
	Counts domain.Counts `json:"counts"`
}

// CodeDetails adds its counts to a code.
func (s *Snapshot) CodeDetails(code domain.PromotionCode) CodeDetails {
	return CodeDetails{code, s.Counts(code.ID)}
}

// A CodeQuery lists promotion codes.
type CodeQuery struct {
	Coupon string `json:"coupon,omitzero" doc:"The coupon's id or reference."`
	Paging
}

// Codes lists promotion codes.
func (s *Snapshot) Codes(q CodeQuery) (Page[CodeDetails], error) {
	var where filter
	if q.Coupon == "" {
		where.add(`coupon_id NOT IN (SELECT id FROM coupons WHERE state ->> 'status' = ?)`, string(domain.Deleted))
	} else {
		coupon, err := domain.FindCoupon(s, q.Coupon)
		if err != nil {
			return Page[CodeDetails]{}, err
		}
		where.add(`coupon_id = ?`, coupon.ID)
	}
	return list(s.codes, where, q.Paging, s.CodeDetails)
}
