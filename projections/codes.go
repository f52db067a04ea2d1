package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/domain/journal"
	"github.com/couponry/couponry/projections/internal/tables"
)

var (
	codeRows      = tables.NewListed("promotion_codes", tables.AsJSON[domain.PromotionCode](), tables.RememberFew)
	codesByCoupon = codeRows.Index("coupon", func(c domain.PromotionCode) string { return c.CouponID })
	codeIDsByText = tables.New("code_texts", tables.AsPacked[string](), tables.RememberFew) // the code that was last active under each one
	// runEnds holds the number of the last code that each event of a generation or an import made.
	runEnds = tables.New("code_run_ends", tables.AsPacked[int64](), tables.RememberNone)
)

func (s *Snapshot) foldCodes(entry *journal.Entry) {
	switch e := entry.Event.(type) {
	case domain.CodeCreated:
		s.addCode(e.PromotionCode)
	case domain.CodesCreated:
		if len(e.Codes) == 0 {
			return
		}
		var number int64
		batchID := s.addToBatch(entry, e)
		for created := range e.Each {
			created.BatchID = batchID
			number = s.addCode(created.PromotionCode)
		}
		runEnds.Put(s.db, e.Codes[len(e.Codes)-1].ID, number)
	case domain.CodeUpdated:
		s.putCode(codeRows.Value(s.db, e.CodeID).Evolve(e))
	case domain.CodeSwitched:
		s.switchCode(e)
	case domain.CodesDeactivated:
		for switched := range e.Each {
			s.switchCode(switched)
		}
	}
}

func (s *Snapshot) addCode(code domain.PromotionCode) (number int64) {
	s.claimText(code)
	return codeRows.Add(s.db, code.ID, code)
}

func (s *Snapshot) putCode(code domain.PromotionCode) {
	s.claimText(code)
	codeRows.Put(s.db, code.ID, code)
}

func (s *Snapshot) claimText(code domain.PromotionCode) {
	if s.indexLoosely(code); code.Active {
		codeIDsByText.Put(s.db, code.Code.Key(), code.ID)
	}
}

// Code implements [domain.State].
func (s *Snapshot) Code(id string) (domain.PromotionCode, bool) { return codeRows.Get(s.db, id) }

// CodeByText implements [domain.State].
func (s *Snapshot) CodeByText(text domain.Code) (domain.PromotionCode, bool) {
	return codeRows.Get(s.db, codeIDsByText.Value(s.db, text.Key()))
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
	Batch  string `json:"batch,omitzero" doc:"The id of a batch, to list only its codes."`
	Paging
	Use CodeUse `json:"use,omitzero" doc:"Only the codes that have reached their own max_attachments, or those that nobody has used. A page then reads at most 20,000 codes, so it can be short and still have a next."`
}

// Codes lists promotion codes.
func (s *Snapshot) Codes(q CodeQuery) (Page[CodeDetails], error) {
	codes, err := s.codesOf(q)
	switch {
	case err != nil:
		return Page[CodeDetails]{}, err
	case q.Use != "":
		return s.codesByUse(codes, q)
	}
	return list(codes.Where(s.couponExists), q.Paging, s.CodeDetails)
}

func (s *Snapshot) couponExists(c domain.PromotionCode) bool {
	return couponRows.Value(s.db, c.CouponID).Status != domain.Deleted
}

// codesOf lists the codes of the query's batch, or else of its coupon. If the query names both, the batch must be that coupon's.
func (s *Snapshot) codesOf(q CodeQuery) (tables.Listing[domain.PromotionCode], error) {
	coupon, err := domain.FindCoupon(s, q.Coupon)
	switch {
	case q.Batch == "" && q.Coupon == "":
		return codeRows.InOrder(s.db), nil
	case q.Batch == "":
		return codesByCoupon.Under(s.db, coupon.ID), err
	}
	batch, err := s.CodeBatch(q.Batch)
	if err == nil && q.Coupon != "" && coupon.ID != batch.CouponID {
		err = domain.Missing("batch of that coupon with the id", q.Batch)
	}
	return codesByBatch.Under(s.db, batch.ID), err
}
