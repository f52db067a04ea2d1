package projections

import (
	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/tables"
)

// codesPerPage bounds the codes that one page of a filtered list reads.
const codesPerPage = 20_000

// A CodeUse picks promotion codes by how much they have been used. Holds do not count as use.
type CodeUse string

// A code is used up once it has as many attachments as its own limit allows. So a code that was imported
// with no use left is used up. A code is never used if it has no attachment or redemption, and is not used up.
const (
	UsedUp    CodeUse = "used_up"
	NeverUsed CodeUse = "never_used"
)

// Options implements [domain.Enum].
func (CodeUse) Options() []string { return []string{string(UsedUp), string(NeverUsed)} }

func (s *Snapshot) hasUse(code domain.PromotionCode, use CodeUse) bool {
	counts := countRows.Peek(s.db, code.ID)
	if code.MaxAttachments != nil && counts.Attachments >= *code.MaxAttachments {
		return use == UsedUp
	}
	return use == NeverUsed && counts.Attachments == 0 && counts.Redemptions == 0
}

// codesByUse is [list] for the codes that a query's Use picks. Its page can be short, or empty, and still have a next.
func (s *Snapshot) codesByUse(codes tables.Listing[domain.PromotionCode], q CodeQuery) (page Page[CodeDetails], _ error) {
	var p domain.Problems
	if domain.CheckOption(&p, "use", q.Use); len(p) > 0 {
		return page, p.Err()
	}
	w, err := q.window()
	if err != nil {
		return page, err
	}
	var last, read int64
	for number, code := range codes(w) {
		picked := s.hasUse(code, q.Use) && s.couponExists(code)
		if read++; read > codesPerPage || picked && len(page.Data) == w.Size {
			page.Next = Cursor(last)
			break
		}
		if last = number; picked {
			page.Data = append(page.Data, s.CodeDetails(code))
		}
	}
	return page, nil
}
