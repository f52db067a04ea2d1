package projections

import "github.com/couponry/couponry/domain"

// CodeTexts tells which texts a coupon has ever had. It reads all of a coupon's
// codes on the first question, so it is for what CodeByText cannot answer.
type CodeTexts struct {
	view     *Snapshot
	byCoupon map[string]map[string]bool
	err      error
}

// CodeTexts is valid for as long as the snapshot.
func (s *Snapshot) CodeTexts() *CodeTexts { return new(CodeTexts).In(s) }

// In makes t read a later snapshot, and keep the texts that it has read. It returns t.
func (t *CodeTexts) In(s *Snapshot) *CodeTexts {
	if t.view = s; t.byCoupon == nil {
		t.byCoupon = map[string]map[string]bool{}
	}
	return t
}

// Had reports whether the coupon has a code with this text, active or not, that was not withdrawn.
func (t *CodeTexts) Had(couponID string, text domain.Code) bool {
	if t.byCoupon[couponID] == nil {
		t.byCoupon[couponID] = t.load(couponID)
	}
	return t.byCoupon[couponID][text.Key()]
}

// Err is set if an answer of Had may have been wrong.
func (t *CodeTexts) Err() error { return t.err }

func (t *CodeTexts) load(couponID string) map[string]bool {
	keys := map[string]bool{}
	for q := (CodeQuery{Coupon: couponID}); ; {
		page, err := t.view.Codes(q)
		if err != nil {
			t.err = err
		}
		for _, code := range page.Data {
			if !code.Withdrawn {
				keys[code.Code.Key()] = true
			}
		}
		if q.After = string(page.Next); q.After == "" {
			return keys
		}
	}
}
